package ordered_test

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/structures/ordered"
)

func TestPostSet_AKeyThatSuitedACloneOrAnEmptyMapStillFailsItsOwnPost(t *testing.T) {
	m := ordered.NewFunc[any, int](func(a, b any) int {
		if text, isText := a.(string); isText {
			return cmp.Compare(text, b.(string))
		}
		return cmp.Compare(a.(int), b.(int))
	})
	clone := m.Clone()
	m.PostDelete("x")
	m.Set(1, 1)
	clone.PostSet("y", 1)
	require.Panics(t, func() { m.PostSet("z", 1) })
	require.Equal(t, []int{1, 1}, []int{m.Len(), clone.Len()})
}
