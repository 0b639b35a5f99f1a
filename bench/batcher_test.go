package bench

import (
	"context"
	"encoding/binary"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/vikstrous/dataloadgen"
	"go.etcd.io/bbolt"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

// service is a way to make a request, which starts cold.
type service func() (request func(ctx context.Context, key uint64) error)

// serving reports the time a request, and the 99th percentile of their latency. A warm service has
// callers that call without pause. A cold one is made afresh for each burst of one call a caller.
func (c crowd) serving(name string, warm bool, start service) contender {
	return contender{name, func() figures {
		latencies := make([][]time.Duration, c.clients)
		request, began := start(), time.Now()
		for burst := 0; burst == 0 || time.Since(began) < *turn; burst++ {
			if !warm {
				request = start()
			}
			testkit.Together(c.clients, func(id int) {
				ctx, cancel := context.WithCancel(c.b.Context())
				defer cancel()
				for more := true; more; more = warm && time.Since(began) < *turn {
					sent := time.Now()
					if err := request(ctx, driver.Mix(uint64(id<<20+len(latencies[id])))); err != nil {
						c.b.Error(err)
					}
					latencies[id] = append(latencies[id], time.Since(sent))
				}
			})
		}
		elapsed, all := time.Since(began), slices.Concat(latencies...)
		slices.Sort(all)
		return figures{"ns": float64(elapsed) / float64(len(all)), "p99ms": all[len(all)*99/100].Seconds() * 1e3}
	}}
}

// eachService measures ours and a peer's for 1 to 1,024 callers. Both take the longest time to hold a batch
// open, or 0 for their defaults.
func eachService(b *testing.B, peer string, ours, theirs func(b *testing.B, hold time.Duration) service) {
	each(b, "hold", axis([]time.Duration{0, time.Millisecond}, 0), func(b *testing.B, hold time.Duration) {
		each(b, "warm", []bool{false, true}, func(b *testing.B, warm bool) {
			eachCrowd(b, 0, axis([]int{1, 8, 64, 1024}, 1, 1024), func(b *testing.B, c crowd) {
				m := sideBySide(b, c.serving("Batcher", warm, ours(b, hold)), c.serving(peer, warm, theirs(b, hold)))
				m.ratio("Batcher", peer)
				m.tailRatio("Batcher", peer)
			})
		})
	})
}

var bucket = []byte("keys")

func openBolt(b *testing.B) *bbolt.DB {
	db, err := bbolt.Open(filepath.Join(b.TempDir(), "db"), 0o600, nil)
	must(b, err)
	b.Cleanup(func() { must(b, db.Close()) })
	must(b, db.Update(func(tx *bbolt.Tx) error {
		_, err := tx.CreateBucket(bucket)
		return err
	}))
	return db
}

// put writes to a fixed set of keys, so that the faster contender does not get the larger tree.
func put(tx *bbolt.Tx, key uint64) error {
	return tx.Bucket(bucket).Put(binary.BigEndian.AppendUint64(nil, key%4096), make([]byte, 64))
}

// BenchmarkBatcherWrites commits each write to a file, with bbolt.
func BenchmarkBatcherWrites(b *testing.B) {
	ours := func(b *testing.B, hold time.Duration) service {
		db := openBolt(b)
		commit := func(_ context.Context, keys []uint64, _ []struct{}, errs []error) {
			err := db.Update(func(tx *bbolt.Tx) error {
				for i, key := range keys {
					errs[i] = put(tx, key)
				}
				return nil
			})
			for i := 0; err != nil && i < len(errs); i++ {
				errs[i] = err
			}
		}
		return func() func(context.Context, uint64) error {
			batcher := batch.NewBatcher(commit, batch.WithMaxWait(hold), batch.WithMaxBatch(db.MaxBatchSize))
			return func(ctx context.Context, key uint64) error {
				_, err := batcher.Do(ctx, key)
				return err
			}
		}
	}
	theirs := func(b *testing.B, hold time.Duration) service {
		db := openBolt(b)
		if hold > 0 {
			db.MaxBatchDelay = hold
		}
		return func() func(context.Context, uint64) error {
			return func(_ context.Context, key uint64) error {
				return db.Batch(func(tx *bbolt.Tx) error { return put(tx, key) })
			}
		}
	}
	eachService(b, "bbolt", ours, theirs)
}

// BenchmarkBatcherLoads fetches each key from a back end whose round trip takes 2 ms.
func BenchmarkBatcherLoads(b *testing.B) {
	fetch := func(keys, values []uint64) {
		time.Sleep(2 * time.Millisecond)
		copy(values, keys)
	}
	discard := func(load func(context.Context, uint64) (uint64, error)) func(context.Context, uint64) error {
		return func(ctx context.Context, key uint64) error {
			_, err := load(ctx, key)
			return err
		}
	}
	ours := func(_ *testing.B, hold time.Duration) service {
		return func() func(context.Context, uint64) error {
			handle := func(_ context.Context, keys, values []uint64, _ []error) { fetch(keys, values) }
			return discard(batch.NewBatcher(handle, batch.WithMaxWait(hold)).Do)
		}
	}
	theirs := func(_ *testing.B, hold time.Duration) service {
		opts := []dataloadgen.Option{dataloadgen.WithoutCache()}
		if hold > 0 {
			opts = append(opts, dataloadgen.WithWait(hold))
		}
		return func() func(context.Context, uint64) error {
			return discard(dataloadgen.NewLoader(func(_ context.Context, keys []uint64) ([]uint64, []error) {
				values := make([]uint64, len(keys))
				fetch(keys, values)
				return values, nil
			}, opts...).Load)
		}
	}
	eachService(b, "dataloadgen", ours, theirs)
}
