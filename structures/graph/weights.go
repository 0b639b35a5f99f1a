package graph

// AddWeight adds delta to the weight of v, which starts at zero. Weights and their sums wrap round as int64 values do. The
// first weight makes the graph keep 16 more bytes for each vertex.
func (g *Graph) AddWeight(v int, delta int64) {
	r := g.on(addWeight, v, v)
	r.v = delta
	g.combiner.Do(r)
}

// Weight returns the sum of what [Graph.AddWeight] has added to v.
func (g *Graph) Weight(v int) int64 { return g.weigh(g.on(weight, v, v)) }

// ComponentWeight returns the sum of the weights of the vertices in v's component. It takes as long as
// [Graph.ComponentSize], however large that component is.
func (g *Graph) ComponentWeight(v int) int64 { return g.weigh(g.on(componentWeight, v, v)) }

func (g *Graph) weigh(r request) int64 { return g.combiner.DoRead(r, g.read).n }

// AddWeight makes a vertex of name as AddVertex does, and adds delta to its weight; see [Graph.AddWeight]. RemoveVertex
// discards the weight.
func (g *Named[K]) AddWeight(name K, delta int64) {
	g.making(name, name, (*Graph).AddVertex, func(_ *names[K], v, _ int) { g.graph.AddWeight(v, delta) })
}

// Weight returns the weight of name, or 0 if it is not a vertex.
func (g *Named[K]) Weight(name K) (weight int64) {
	g.with(name, name, func(_ *names[K], v, _ int) { weight = g.graph.Weight(v) })
	return weight
}

// ComponentWeight returns the sum of the weights in name's component, as [Graph.ComponentWeight] does, or 0 if name is not a
// vertex.
func (g *Named[K]) ComponentWeight(name K) (total int64) {
	g.with(name, name, func(_ *names[K], v, _ int) { total = g.graph.ComponentWeight(v) })
	return total
}
