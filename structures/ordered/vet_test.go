package ordered_test

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/structures/ordered"
)

func TestPostSet_AKeyThatSuitedACloneOrAnEmptyMapStillFailsItsOwnPost(t *testing.T) {
	compare := func(a, b any) int {
		if text, isText := a.(string); isText {
			return cmp.Compare(text, b.(string))
		}
		return cmp.Compare(a.(int), b.(int))
	}
	for name, setNumber := range map[string]func(m *ordered.Map[any, int]){
		"Set": func(m *ordered.Map[any, int]) { m.Set(1, 1) },
		"a Tx that first empties the map": func(m *ordered.Map[any, int]) {
			m.PostSet("x", 1)
			require.NoError(t, m.Atomically(func(tx *ordered.Tx[any, int]) error {
				tx.Delete("x")
				tx.Set(1, 1)
				return nil
			}))
		},
	} {
		m := ordered.NewFunc[any, int](compare)
		clone := m.Clone()
		m.PostDelete("x")
		setNumber(m)
		clone.PostSet("y", 1)
		require.Panics(t, func() { m.PostSet("z", 1) }, name)
		require.Equal(t, []int{1, 1}, []int{m.Len(), clone.Len()}, name)
	}
}
