package graph

import (
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/conn"
)

// names is the sequential part of a Named: which vertex of its graph each name is.
type names[K comparable] struct {
	graph  *Graph
	vertex map[K]int
	name   []K
	vacant []int // isolated vertices that have no name and no weight
}

// checkName panics, before anything changes, on a name that a map would lose or panic on.
func checkName[K comparable](name K) {
	if same := name; same != name {
		panic("graph: a name must equal itself, which NaN does not")
	}
}

// ensure returns the vertex of name. If there is none, it takes a vacant one, or else gets one from addVertex.
func (n *names[K]) ensure(name K, addVertex func(*Graph) int) int {
	v, known := n.vertex[name]
	if known {
		return v
	}
	if last := len(n.vacant) - 1; last >= 0 {
		v, n.vacant = n.vacant[last], n.vacant[:last]
		n.name[v] = name
	} else {
		v, n.name = addVertex(n.graph), append(n.name, name)
	}
	n.vertex[name] = v
	return v
}

// forget takes the name from an isolated vertex.
func (n *names[K]) forget(v int) {
	delete(n.vertex, n.name[v])
	n.name[v], n.vacant = *new(K), append(n.vacant, v)
}

// tentatively calls f, which may make vertices through ensure before it changes any edge. If f panics, as it does at a
// limit of the graph, those are forgotten again.
func (n *names[K]) tentatively(addVertex func(*Graph) int, f func(ensure func(K) int)) {
	var made []int
	defer func() {
		for _, v := range made {
			n.forget(v)
		}
	}()
	f(func(name K) int {
		before := len(n.vertex)
		v := n.ensure(name, addVertex)
		if len(n.vertex) > before {
			made = append(made, v)
		}
		return v
	})
	made = nil
}

// fewVacant is as many vacant vertices as are never worth their removal.
const fewVacant = 1024

// shrink numbers the vertices afresh once most are vacant. The removals that made them so pay for that, so it waits
// for enough of them to match the edges too.
func (n *names[K]) shrink() {
	if vacant := len(n.vacant); vacant <= max(fewVacant, len(n.vertex)) || vacant < n.graph.NumEdges()/8 {
		return
	}
	number, old := make([]int, len(n.name)), n.name
	for _, v := range n.vacant {
		number[v] = -1
	}
	n.name, n.vertex, n.vacant = make([]K, 0, len(n.vertex)), make(map[K]int, len(n.vertex)), nil
	for v, name := range old {
		if number[v] == 0 {
			number[v], n.vertex[name] = len(n.name), len(n.name)
			n.name = append(n.name, name)
		}
	}
	n.graph.edit(1, func(_ batch.Loop, core *conn.Graph) { n.graph.state.setCore(core.Renumbered(len(n.name), number)) })
}

func (n *names[K]) isVacant(v int) bool {
	at, known := n.vertex[n.name[v]]
	return !known || at != v
}

// all returns the names of the given vertices.
func (n *names[K]) all(vertices []int) []K {
	all := slices.Grow([]K(nil), len(vertices))
	for _, v := range vertices {
		all = append(all, n.name[v])
	}
	return all
}

func (n *names[K]) change(c Change[int]) Change[K] {
	if c.Regrouped {
		return Change[K]{true, true, n.name[c.Kept], n.name[c.Other]}
	}
	return Change[K]{Edge: c.Edge}
}
