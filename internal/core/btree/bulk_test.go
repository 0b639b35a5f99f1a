package btree

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestChangeEach_ClusteredKeys(t *testing.T) { subjects(t, subject.edits) }

// edits fills the tree, changes it and empties it again, with keys that are mostly in the same leaf as the one before.
func (p *pair[K]) edits() {
	const n = 4 * int(ShareQuick)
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
		loop := []par.Loop{nil, backwards, together}[p.r.IntN(3)]
		p.changeEach(loop, keys, 10)
		p.changeEach(loop, keys[:int(ShareQuick)-1], 50)
		height := p.tree.height
		p.changeEach(loop, keys, 100)
		if cmp.Compare(keys[0], keys[n-1]) != 0 && len(p.want) == 0 {
			require.Less(p, p.tree.height, height)
		}
	}
}
