package lookup

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
)

func TestNew_KeepsToTheLimitsOfAStalledStore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		resume, sizes := make(chan struct{}), make(chan int, MaxTrips+MaxWaiting)
		batcher := New(func(_ context.Context, keys []string) ([]string, error) {
			sizes <- len(keys)
			<-resume
			return keys, nil
		})
		for range MaxTrips + MaxWaiting {
			_, err := batcher.Submit("key")
			require.NoError(t, err)
			synctest.Wait()
		}
		_, err := batcher.Submit("key")
		require.ErrorIs(t, err, batch.ErrOverloaded)
		require.Len(t, sizes, MaxTrips)

		close(resume)
		require.NoError(t, batcher.Close(t.Context()))
		close(sizes)
		trips := map[int]int{}
		for size := range sizes {
			trips[size]++
		}
		require.Equal(t, map[int]int{1: MaxTrips, MaxKeys: MaxWaiting / MaxKeys}, trips)
	})
}
