package graph

import (
	"iter"
	"maps"
	"slices"
)

// copiedNames returns an iterator over what take makes of the names when the loop begins.
func copiedNames[K comparable, T any](g *Named[K], take func(*names[K]) []T) iter.Seq[T] {
	g.made()
	return copied(func() []T { return readNames(g, take) })
}

// Vertices returns an iterator over the vertices, in no fixed order. Like the others, it copies them when the loop
// begins, so it sees one moment, and the loop's body may call the graph.
func (g *Named[K]) Vertices() iter.Seq[K] {
	return copiedNames(g, func(n *names[K]) []K { return slices.Collect(maps.Keys(n.vertex)) })
}

// Edges returns an iterator over the edges, each once, in no fixed order.
func (g *Named[K]) Edges() iter.Seq[NamedEdge[K]] {
	return copiedNames(g, func(n *names[K]) (edges []NamedEdge[K]) {
		for e := range n.graph.Edges() {
			edges = append(edges, NamedEdge[K]{n.name[e.U], n.name[e.V]})
		}
		return edges
	})
}

// AllComponents returns an iterator over the components, as [Graph.AllComponents] does.
func (g *Named[K]) AllComponents() iter.Seq[[]K] {
	return copiedNames(g, func(n *names[K]) (all [][]K) {
		for _, component := range n.graph.allComponents() {
			if len(component) > 1 || !n.isVacant(component[0]) {
				all = append(all, n.all(component))
			}
		}
		return all
	})
}
