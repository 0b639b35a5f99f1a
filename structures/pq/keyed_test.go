package pq

import (
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/require"
)

func TestKeyed_SetRemoveAndOrder(t *testing.T) {
	q := NewKeyed[string, int]()
	for _, key := range []string{"a", "b", "c", "d", "a"} {
		require.NoError(t, q.Set(key, 5))
	}
	require.NoError(t, q.Set("d", 1))
	require.True(t, q.Remove("b"))
	require.False(t, q.Remove("b"))
	require.Equal(t, 3, q.Len())

	key, priority, found := q.Peek()
	require.Equal(t, []any{"d", 1, true}, []any{key, priority, found})
	q.Close()
	require.ErrorIs(t, q.Set("d", 9), ErrClosed)
	key, priority, err := q.Pop(t.Context())
	require.Equal(t, []any{"d", 1, nil}, []any{key, priority, err})
	var rest []string
	for key := range q.Drain() {
		rest = append(rest, key)
	}
	require.Equal(t, []string{"c", "a"}, rest)
	_, _, found = q.TryPop()
	require.False(t, found)
}

func TestKeyed_StaleEntriesAreBounded(t *testing.T) {
	q := NewKeyed[int, int]()
	for i := range 5000 {
		require.NoError(t, q.Set(i%10, i))
		require.LessOrEqual(t, q.queue.state.heap.Len(), 2*q.Len())
	}
}

func TestKeyed_StaleEntryDoesNotKeepItsKeyAlive(t *testing.T) {
	q, key := NewKeyed[*[64]byte, int](), new([64]byte)
	gone := weak.Make(key)
	require.NoError(t, q.Set(new([64]byte), 5))
	require.NoError(t, q.Set(key, 9))
	require.NoError(t, q.Set(key, 1))
	q.TryPop()
	runtime.GC()
	require.Nil(t, gone.Value())
	require.Equal(t, 2, q.queue.state.heap.Len())
}
