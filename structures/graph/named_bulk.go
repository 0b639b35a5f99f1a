package graph

import (
	"fmt"

	"github.com/forkbatch/forkbatch/batch"
)

// NamedFromEdges returns a graph of the given edges, as [FromEdges] does. Its vertices are the ends of those, and
// the given ones besides.
func NamedFromEdges[K comparable](vertices []K, edges []NamedEdge[K], opts ...batch.Option) *Named[K] {
	batch.CheckOptions("graph: NamedFromEdges", opts...)
	n := &names[K]{vertex: make(map[K]int, len(vertices))}
	number := func(name K) int {
		v, known := n.vertex[name]
		if !known {
			checkName(name)
			v, n.name = len(n.name), append(n.name, name)
			n.vertex[name] = v
		}
		return v
	}
	for _, name := range vertices {
		number(name)
	}
	numbered := make([]Edge, len(edges))
	for i, e := range edges {
		numbered[i] = Edge{number(e.U), number(e.V)}
	}
	n.graph = FromEdges(len(n.name), numbered, opts...)
	return &Named[K]{n.graph, batch.NewReadOptimized(n)}
}

// Apply applies ops in one atomic step, as [Graph.Apply] does. An addition makes vertices of its ends.
func (g *Named[K]) Apply(ops []NamedOp[K]) []bool {
	for i, op := range ops {
		if op.Kind > OpRemoveEdge {
			panic(fmt.Sprintf("graph: Apply: operation %d has the unknown kind %d", i, op.Kind))
		}
		if op.Kind == OpAddEdge {
			checkName(op.U)
			checkName(op.V)
		}
	}
	// An operation on a name that is not yet a vertex answers false, and is left out.
	numbered, indices, answers := make([]Op, 0, len(ops)), make([]int, 0, len(ops)), make([]bool, len(ops))
	g.made().Update(func(n *names[K]) {
		n.tentatively((*Graph).AddVertex, func(ensure func(K) int) {
			for i, op := range ops {
				u, okU := n.vertex[op.U]
				v, okV := n.vertex[op.V]
				if !okU || !okV {
					if op.Kind != OpAddEdge {
						continue
					}
					u, v = ensure(op.U), ensure(op.V)
				}
				numbered, indices = append(numbered, Op{op.Kind, u, v}), append(indices, i)
			}
			for at, answer := range g.graph.Apply(numbered) {
				answers[indices[at]] = answer
			}
		})
	})
	return answers
}
