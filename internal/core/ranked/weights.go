package ranked

// weights is the weights of the vertices, and the total of each component. A forest has none until a vertex gets one.
type weights struct {
	own    []int64 // by vertex
	totals []int64 // by label; 0 for one that is free
}

// AddWeight adds delta to the weight of v.
func (f *Forest) AddWeight(v int, delta int64) {
	if f.weights == nil {
		f.weights = &weights{make([]int64, len(f.nodes)), make([]int64, len(f.nodes))}
	}
	f.weights.own[inner(v)] += delta
	f.weights.totals[f.labels[inner(v)]] += delta
}

// Weight returns the weight of v.
func (f *Forest) Weight(v int) int64 {
	if f.weights == nil {
		return 0
	}
	return f.weights.own[inner(v)]
}

// ComponentWeight returns the sum of the weights in v's component.
func (f *Forest) ComponentWeight(v int) int64 {
	if f.weights == nil {
		return 0
	}
	return f.weights.totals[f.labels[inner(v)]]
}

// move takes an amount from the total of one label, and adds it to that of another.
func (w *weights) move(amount int64, from, to label) {
	w.totals[from] -= amount
	w.totals[to] += amount
}

// sum returns the weight of the visited vertices.
func (w *weights) sum(visits []visit) (sum int64) {
	for _, v := range visits {
		sum += w.own[v.vertex]
	}
	return sum
}

// recount computes the totals afresh, from the labels.
func (w *weights) recount(labels []label) {
	clear(w.totals)
	for v, l := range labels {
		w.totals[l] += w.own[v]
	}
}
