package experiment

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// A bubble's clock moves only during sleeps, so the work and the span are exact.
func TestProfile_GivesTheShapeOfOneBatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := batchLoop[int, int]{
			core: batch.FromLoops(func(loop batch.Loop, in, _ []int) {
				time.Sleep(time.Second)
				loop(len(in), func(lo, hi int) { time.Sleep(time.Duration(hi-lo) * time.Second) })
			}),
			next: func(size int) ([]int, []int) { return make([]int, size), nil },
		}
		assert.Equal(t, result.Shape{Work: 9 * time.Second, Span: 3 * time.Second, Passages: 4}, l.profile(result.Static, 4, 8, 3))
		dynamic := l.profile(result.Dynamic, 0, 8, 3)
		assert.Equal(t, []time.Duration{9 * time.Second, 2 * time.Second}, []time.Duration{dynamic.Work, dynamic.Span})
		assert.Positive(t, dynamic.Passages)
	})
}

func TestTypical_IsBlindToDrift(t *testing.T) {
	at := func(sequential, work time.Duration) result.Profile {
		return result.Profile{Sequential: sequential, Shape: result.Shape{Work: work, Span: work / 2}}
	}
	assert.Equal(t, at(200, 400), typical([]result.Profile{at(100, 200), at(200, 1000), at(300, 600)}))
}
