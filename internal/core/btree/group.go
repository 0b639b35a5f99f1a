package btree

// The keys of a batch descend in groups, level by level, so that their cache misses overlap.

import (
	"math/bits"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// groupSize is the greatest number of keys that descend together. If it is smaller, fewer cache misses overlap. If it
// is larger, a group needs more scratch memory but gains little, since a core can wait for only so many misses at once.
const groupSize = 32

// group is keys on their way down. It has an array for each field, since the loops over those are twice as fast as loops over
// cursors.
type group[K any] struct {
	len    int
	nodes  [groupSize]*node[K]
	paths  [groupSize]path
	atMost [groupSize]uint8 // the number of the node's keys that are at most the key
	found  [groupSize]bool
	// clustered says that many keys of the last descent ended in the same leaf as the one before.
	clustered bool
}

// seek has the first keys descend, as many as fit a group. Each ends at its leaf, with the path of its place.
//
// If the last group was clustered, this one probably is too. Its least and its greatest key then descend alone, and the
// others start at the node where the paths of those two part.
func (g *group[K]) seek(from *subtree[K], o *order[K], keys []K) {
	g.len = min(len(keys), groupSize)
	keys = keys[:g.len]
	start, level := Cursor[K]{node: from.root}, from.height
	if g.clustered {
		least, greatest := o.extremes(keys)
		start, level = from.parting(o.seek(from.root, from.height, 0, keys[least]), o.seek(from.root, from.height, 0, keys[greatest]))
	}
	nodes := g.nodes[:g.len]
	for i := range nodes {
		nodes[i], g.paths[i], g.found[i] = start.node, start.path, start.found
	}
	for ; level >= 0; level-- {
		if level <= from.height-cachedLevels && !g.clustered {
			o.touchKeys(nodes)
		}
		o.searchAll(g, keys, level)
		if level == 0 {
			break
		}
		for i, n := range nodes {
			slot := int(g.atMost[i]) - one(g.atMost[i] > 0)
			nodes[i], g.paths[i] = n.children()[slot].node, g.paths[i].then(slot)
		}
	}
	repeats := 0
	for i := range nodes {
		if level == 0 {
			g.paths[i] = g.paths[i].then(int(g.atMost[i]) - one(g.found[i]))
		}
		repeats += one(i > 0 && nodes[i] == nodes[i-1])
	}
	g.clustered = repeats > g.len/4 && from.height > 0
}

// extremes returns the indices of a least and a greatest key.
func (o *order[K]) extremes(keys []K) (least, greatest int) {
	for i := 1; i < len(keys); i++ {
		if o.compare(keys[i], keys[greatest]) >= 0 {
			greatest = i
		} else if o.compare(keys[i], keys[least]) < 0 {
			least = i
		}
	}
	return least, greatest
}

// parting returns a cursor at the lowest node that is on the paths of both a and b, and that node's level. If a and b are
// one place, it returns that, and -1.
func (v *subtree[K]) parting(a, b Cursor[K]) (c Cursor[K], level int) {
	if a == b {
		return a, -1
	}
	c, level = Cursor[K]{node: v.root}, max(0, bits.Len64(uint64(a.path^b.path))-1)/slotBits
	for l := v.height; l > level; l-- {
		c = c.toward(a.path.slot(l) + 1).down()
	}
	return c, level
}

// seekEach sets each cursor to the place of its key, in parallel unless loop is nil.
func (v *View[K, V]) seekEach(loop par.Loop, cursors []Cursor[K], keys []K) {
	if loop != nil {
		shared := *v
		forRanges(loop, len(keys), func(lo, hi int) { shared.seekEach(nil, cursors[lo:hi], keys[lo:hi]) })
		return
	}
	v.eachGroup(keys, func(first int, g *group[K]) {
		for i, leaf := range g.nodes[:g.len] {
			cursors[first+i] = Cursor[K]{leaf, g.paths[i], leaf.version, g.found[i]}
		}
	})
}

// eachGroup seeks the keys a group at a time, and calls f with each group and the index of its first key.
func (v *View[K, V]) eachGroup(keys []K, f func(first int, g *group[K])) {
	pool := scratch.PoolOf[group[K]]()
	g := pool.Get()
	g.clustered = false
	for first := 0; first < len(keys); first += groupSize {
		g.seek(&v.subtree, v.order, keys[first:])
		f(first, g)
	}
	clear(g.nodes[:])
	pool.Put(g)
}

// forRanges calls body, through loop, on ranges that cover [0, n). If n is at least four groups, the ranges start at
// multiples of groupSize. Fewer keys are still divided among tasks, because their comparisons may be slow.
func forRanges(loop par.Loop, n int, body func(lo, hi int)) {
	size := min(max(n/4, 1), groupSize)
	loop(par.Count(n, size), func(first, end int) { body(first*size, min(n, end*size)) })
}

// refresh returns the current place of key, given a cursor c that was found before some changes. c is still valid if
// its path leads to the same leaf and that leaf's version is unchanged. Otherwise refresh seeks key again.
func (v *View[K, V]) refresh(c Cursor[K], key K) Cursor[K] {
	n := v.root
	for level := v.height; level > 0 && n != nil; level-- {
		n = n.children()[c.path.slot(level)].node
	}
	if n != c.node || n.version != c.version {
		return v.Seek(key)
	}
	return c
}
