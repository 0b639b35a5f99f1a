package par

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestResize_KeepsNothingOfALargerBatch(t *testing.T) {
	item := new(int)
	room := Resize(slices.Repeat([]*int{item}, 100), 10)
	require.Equal(t, make([]*int, 90), room[10:100])
	require.Equal(t, 10, cap(Resize(make([]*int, 2*alwaysKept), 10)))
}
