package testkit

import "slices"

// PlainGraph is a graph as adjacency lists, searched afresh for every query: the reference that the
// real ones are tested against.
type PlainGraph [][]int

// HasEdge reports whether u and v are adjacent.
func (g PlainGraph) HasEdge(u, v int) bool { return slices.Contains(g[u], v) }

// SetEdge adds or removes an edge, and reports whether that changed anything. It never writes to an
// existing list, so a shallow copy of g is a snapshot.
func (g PlainGraph) SetEdge(u, v int, present bool) bool {
	if u == v || g.HasEdge(u, v) == present {
		return false
	}
	for _, e := range [][2]int{{u, v}, {v, u}} {
		list := slices.Clone(g[e[0]])
		if i, _ := slices.BinarySearch(list, e[1]); present {
			g[e[0]] = slices.Insert(list, i, e[1])
		} else {
			g[e[0]] = slices.Delete(list, i, i+1)
		}
	}
	return true
}

func (g PlainGraph) search(v int, seen []bool) []int {
	found := []int{v}
	seen[v] = true
	for i := 0; i < len(found); i++ {
		for _, u := range g[found[i]] {
			if !seen[u] {
				seen[u], found = true, append(found, u)
			}
		}
	}
	return found
}

// Component returns v's component, in ascending order.
func (g PlainGraph) Component(v int) []int {
	found := g.search(v, make([]bool, len(g)))
	slices.Sort(found)
	return found
}

// Connected reports whether there is a path from u to v.
func (g PlainGraph) Connected(u, v int) bool {
	return slices.Contains(g.search(u, make([]bool, len(g))), v)
}

// Counts returns the numbers of components and of edges.
func (g PlainGraph) Counts() (components, edges int) {
	seen := make([]bool, len(g))
	for v := range g {
		edges += len(g[v])
		if !seen[v] {
			g.search(v, seen)
			components++
		}
	}
	return components, edges / 2
}

// IsPath reports whether path leads from u to v along edges, and has no vertex twice.
func (g PlainGraph) IsPath(path []int, u, v int) bool {
	for i := 1; i < len(path); i++ {
		if !g.HasEdge(path[i-1], path[i]) || slices.Contains(path[:i], path[i]) {
			return false
		}
	}
	return len(path) > 0 && path[0] == u && path[len(path)-1] == v
}
