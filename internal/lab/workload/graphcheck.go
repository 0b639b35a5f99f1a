package workload

import "fmt"

// Check examines the graph, once its clients have stopped. It fails unless the
// edges are exactly those that the answers to the updates imply, and the
// components are those that a union-find makes of these edges.
func (r *GraphRun) Check() error {
	var want, got ledger
	for _, e := range r.load.Initial {
		want.add(e.id())
	}
	for _, s := range r.streams {
		if r.load.script != nil && s.refused > 0 {
			return fmt.Errorf("the graph ignored %d arrivals and expiries of one client", s.refused)
		}
		want.merge(s.ledger)
	}
	sets := newUnionFind(r.load.Vertices)
	for _, e := range r.load.edges {
		if r.graph.HasEdge(int(e.U), int(e.V)) {
			got.add(e.id())
			sets.union(int(e.U), int(e.V))
		}
	}
	if n := r.graph.NumEdges(); got != want || int64(n) != want.count {
		return fmt.Errorf("the graph's edges (%d counted, %d found) are not the %d that its updates imply",
			n, got.count, want.count)
	}
	return checkComponents(r.graph, sets)
}

// checkComponents asks that each vertex be connected to the root of its set,
// that no root be connected to the one before, and that the counts agree.
func checkComponents(g Graph, sets unionFind) error {
	components, lastRoot := 0, -1
	for v := range sets {
		if root := sets.find(v); root != v {
			if !g.Connected(v, root) {
				return fmt.Errorf("the graph separates %d and %d, which a union-find connects", v, root)
			}
			continue
		}
		if components > 0 && g.Connected(v, lastRoot) {
			return fmt.Errorf("the graph connects %d and %d, which a union-find separates", v, lastRoot)
		}
		components++
		lastRoot = v
	}
	if n := g.Components(); n != components {
		return fmt.Errorf("the graph counts %d components and a union-find %d", n, components)
	}
	return nil
}

// unionFind holds each vertex's parent. A root is its own.
type unionFind []int

func newUnionFind(n int) unionFind {
	sets := make(unionFind, n)
	for v := range sets {
		sets[v] = v
	}
	return sets
}

func (s unionFind) find(v int) int {
	for s[v] != v {
		s[v] = s[s[v]]
		v = s[v]
	}
	return v
}

func (s unionFind) union(u, v int) { s[s.find(v)] = s.find(u) }
