// Package lookup has concurrent lookups share the round trips to a store.
package lookup

import (
	"context"

	"github.com/forkbatch/forkbatch/batch"
)

// The store allows MaxTrips round trips at once, of up to MaxKeys keys each. Once MaxWaiting lookups wait for one, the
// next is refused with [batch.ErrOverloaded].
const (
	MaxTrips   = 4
	MaxKeys    = 32
	MaxWaiting = 1024
)

// New returns a Batcher that looks up keys with fetch, which makes one round trip and returns a value for each key, in
// their order. If fetch fails, so does every lookup of that round trip.
func New(fetch func(ctx context.Context, keys []string) ([]string, error)) *batch.Batcher[string, string] {
	return batch.NewBatcher(func(ctx context.Context, keys, values []string, errs []error) {
		fetched, err := fetch(ctx, keys)
		copy(values, fetched)
		for i := range errs {
			errs[i] = err
		}
	}, batch.WithMaxInFlight(MaxTrips), batch.WithMaxBatch(MaxKeys), batch.WithMaxWaiting(MaxWaiting))
}
