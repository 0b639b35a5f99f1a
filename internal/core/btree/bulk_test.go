package btree

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestEditAll_UpdatesAndClusteredKeys(t *testing.T) { subjects(t, subject.edits) }

// edits fills the tree, changes it and empties it again, with keys that are mostly in the same leaf as the one before.
func (p *pair[K]) edits() {
	const n = 2 * keysPerPiece
	ascending := make([]K, n/4)
	for i := range ascending {
		ascending[i] = p.keyOf(i)
	}
	slices.Sort(ascending)
	last := len(ascending) - 1
	shapes := []func(i int) int{
		func(i int) int { return i / 4 },
		func(i int) int { return last - i/4 },
		func(i int) int { return min(last, i/4/16*16+p.r.IntN(24)) }, // back and forth across the edges of leaves
		func(int) int { return last / 2 },                            // which makes a single piece
	}
	p.r.Shuffle(len(shapes), func(i, j int) { shapes[i], shapes[j] = shapes[j], shapes[i] })
	for _, shape := range shapes[:max(2, testkit.Scale(len(shapes)))] {
		keys := make([]K, n)
		for i := range keys {
			keys[i] = ascending[shape(i)]
		}
		loop := []par.Loop{par.Serial, backwards, together}[p.r.IntN(3)]
		p.edit(loop, keys, 10)
		p.edit(loop, keys[:n/4], 50) // too few for two pieces
		height := p.tree.height
		p.edit(loop, keys, 100)
		if cmp.Compare(keys[0], keys[n-1]) != 0 && len(p.want) == 0 {
			require.Less(p, p.tree.height, height)
		}
	}
}

// edit makes sets and updates, of which removals have the given share, in hundredths. Each update notes what it was
// given, which shows that it ran once and in its turn.
func (p *pair[K]) edit(loop par.Loop, keys []K, removals int) {
	const absent = -1
	all := &Edits[K, int]{Keys: keys, Values: make([]int, len(keys)), Updates: make([]Update[int], len(keys))}
	got, want := make([]int, len(keys)), make([]int, len(keys))
	for i, key := range keys {
		keep := p.r.IntN(100) >= removals
		if keep && p.r.IntN(2) == 0 {
			all.Values[i] = 1 + i
		} else {
			want[i] = absent
			if at, found := p.want.find(key); found {
				want[i] = p.want[at].value
			}
			all.Updates[i] = func(value int, found bool) (int, bool) {
				got[i] += value + absent*one(!found)
				return 1 + i, keep
			}
		}
		if keep {
			p.want.set(key, 1+i)
		} else {
			p.want.delete(key)
		}
	}
	p.tree.EditAll(loop, all)
	require.True(p, slices.Equal(want, got), "an update was given the wrong value")
	p.requireSame()
}
