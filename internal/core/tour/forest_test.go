package tour

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

// check verifies the B-tree under b, and appends its items.
func (f *Forest) check(t *testing.T, b block, items []uint32) []uint32 {
	h, slots := f.headers[b], f.slotsOf(b)
	if h.summary != f.summarize(h.height, slots) || len(slots) < 2 || f.parent[b] != b && len(slots) < minFill {
		t.Fatalf("block %d is underfull or has a stale summary: %+v", b, h)
	}
	for _, s := range slots {
		switch {
		case h.height == 0 && *f.leaf(s) == b:
			items = append(items, s)
		case h.height > 0 && f.parent[s] == b && f.headers[s].height == h.height-1:
			items = f.check(t, s, items)
		default:
			t.Fatalf("slot %d does not point back at block %d", s, b)
		}
	}
	return items
}

// reference is a forest as adjacency lists.
type reference struct {
	adjacent []map[int32]bool
	marked   []bool
}

func (r reference) tree(v, from int32, into []int32) []int32 {
	into = append(into, v)
	for u := range r.adjacent[v] {
		if u != from {
			into = r.tree(u, v, into)
		}
	}
	return into
}

func (r reference) compare(t *testing.T, f *Forest, v int32) {
	want := r.tree(v, -1, nil)
	slices.Sort(want)
	if !f.Isolated(v) && len(f.check(t, f.Tree(v), nil)) != 3*len(want)-2 {
		t.Fatalf("the tour of %d has the wrong length", v)
	}
	if f.Size(v) != len(want) || !slices.Equal(want, slices.Sorted(f.Vertices(v, false))) {
		t.Fatalf("the tree of %d has the wrong vertices", v)
	}
	want = slices.DeleteFunc(want, func(u int32) bool { return !r.marked[u] })
	if !slices.Equal(want, slices.Sorted(f.Vertices(v, true))) {
		t.Fatalf("the tree of %d has the wrong marks", v)
	}
}

func TestForest_MatchesAdjacencyLists(t *testing.T) {
	for _, n := range []int32{2, 12, 80, 1200} {
		rng, f := rand.New(rand.NewPCG(1, uint64(n))), New(int(n))
		r := reference{make([]map[int32]bool, n), make([]bool, n)}
		for v := range r.adjacent {
			r.adjacent[v] = map[int32]bool{}
		}
		ends := make([][2]int32, n-1) // an edge is absent while its ends are equal
		for step := range testkit.Scale(3000) + 10*int(n) {
			e, u, v := rng.Int32N(n-1), rng.Int32N(n), rng.Int32N(n)
			switch old := ends[e]; {
			case old[0] == old[1] && !f.Connected(u, v):
				f.Link(u, v, e, false)
				ends[e], r.adjacent[u][v], r.adjacent[v][u] = [2]int32{u, v}, true, true
			case old[0] != old[1] && rng.IntN(8) == 0:
				f.Cut(e)
				u, v, ends[e] = old[0], old[1], [2]int32{}
				delete(r.adjacent[u], v)
				delete(r.adjacent[v], u)
			default:
				r.marked[u] = rng.IntN(20) == 0
				f.MarkVertex(u, r.marked[u])
			}
			if n < 100 || step%32 == 0 {
				r.compare(t, &f, u)
				r.compare(t, &f, v)
			}
		}
		for e, old := range ends {
			if old[0] != old[1] {
				f.Cut(int32(e))
			}
		}
		if len(f.free) != len(f.parent)-1 {
			t.Fatalf("%d blocks leaked", len(f.parent)-1-len(f.free))
		}
	}
}

func TestBuilder_MakesValidTreesOfEverySize(t *testing.T) {
	for n := int32(2); n < 500; n++ {
		f := New(int(n))
		b := f.Builder(int(n - 1))
		b.Vertex(0)
		for v := int32(1); v < n; v++ {
			b.Arc(v-1, 0)
			b.Vertex(v)
			b.Arc(v-1, 1)
		}
		b.Finish()
		if got := len(f.check(t, f.Tree(0), nil)); got != int(3*n-2) {
			t.Fatalf("a star of %d has %d items", n, got)
		}
	}
}
