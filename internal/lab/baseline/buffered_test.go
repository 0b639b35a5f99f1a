package baseline

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBuffered_AppliesFullBuffersAndThenTheRest(t *testing.T) {
	var batches [][2]int // the first update and the length of each
	b := NewBuffered(func(updates []int) { batches = append(batches, [2]int{updates[0], len(updates)}) })
	busy, quiet := b.Client(), b.Client()
	b.Client()
	quiet(-1)
	for i := range BufferSize + 2 {
		busy(i)
	}
	assert.Equal(t, [][2]int{{0, BufferSize}}, batches)
	b.Flush()
	b.Flush()
	assert.Equal(t, [][2]int{{0, BufferSize}, {BufferSize, 2}, {-1, 1}}, batches)
}
