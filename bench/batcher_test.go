package bench

import (
	"context"
	"encoding/binary"
	"math"
	"path/filepath"
	"slices"
	"sync"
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

// serving reports the time a request, and the median and 99th percentile of their latency, over the given length of
// time. A warm service has callers that call without pause. A cold one is made afresh for each burst of one call a caller.
func (c crowd) serving(name string, warm bool, length time.Duration, start service) contender {
	return contender{name, func() figures {
		latencies := make([][]time.Duration, c.clients)
		request, began := start(), time.Now()
		for burst := 0; burst == 0 || time.Since(began) < length; burst++ {
			if !warm {
				request = start()
			}
			testkit.Together(c.clients, func(id int) {
				ctx, cancel := context.WithCancel(c.b.Context())
				defer cancel()
				for more := true; more; more = warm && time.Since(began) < length {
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
		percentile := func(p int) float64 { return all[len(all)*p/100].Seconds() * 1e3 }
		return figures{"ns": float64(elapsed) / float64(len(all)), "p50ms": percentile(50), "p99ms": percentile(99)}
	}}
}

// eachService measures ours and a peer's for 1 to 1,024 callers. Both take the longest time to hold a batch
// open, or 0 for their defaults. The defaults differ, so their cells have a spread of their own.
func eachService(b *testing.B, peer string, ours, theirs func(b *testing.B, hold time.Duration) service) {
	each(b, "hold", axis([]time.Duration{0, time.Millisecond, 10 * time.Millisecond}, time.Millisecond), func(b *testing.B, hold time.Duration) {
		ratio := "Batcher over " + peer
		if hold == 0 {
			ratio += ", each with its defaults"
		}
		each(b, "warm", []bool{false, true}, func(b *testing.B, warm bool) {
			eachCrowd(b, 0, axis([]int{1, 8, 64, 1024}, 1, 1024), func(b *testing.B, c crowd) {
				m := sideBySide(b, c.serving("Batcher", warm, *turn, ours(b, hold)), c.serving(peer, warm, *turn, theirs(b, hold)))
				m.namedRatio(ratio, "Batcher", peer)
				m.latencyRatio(ratio, "p99", "Batcher", peer)
			})
		})
	})
}

// likePeers returns the options with which a Batcher sends batches as both peers do: each once it has been held open,
// however many are in flight. For a hold of 0 it returns none.
func likePeers(hold time.Duration) []batch.Option {
	if hold == 0 {
		return nil
	}
	return []batch.Option{batch.WithMaxWait(hold), batch.WithMaxInFlight(math.MaxInt)}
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
			batcher := batch.NewBatcher(commit, append(likePeers(hold), batch.WithMaxBatch(db.MaxBatchSize))...)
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
			return discard(batch.NewBatcher(handle, likePeers(hold)...).Do)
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

// BenchmarkBatcherSubmit has one producer send requests to an empty handler, without waiting for their answers. The
// rival is a buffered channel that one goroutine drains. SubmitWait has the channel's bound, and Submit has none.
func BenchmarkBatcherSubmit(b *testing.B) {
	const requests = 100_000
	ctx := b.Context()
	handle := func(context.Context, []int, []struct{}, []error) {}
	each(b, "bound", axis([]int{128, 1024, 16384}, 1024), func(b *testing.B, bound int) {
		submit := timed("Submit", requests, nil, func() {
			batcher := batch.NewBatcher(handle)
			for i := range requests {
				_, err := batcher.Submit(i)
				must(b, err)
			}
			must(b, batcher.Close(ctx))
		})
		submitWait := timed("SubmitWait", requests, nil, func() {
			batcher := batch.NewBatcher(handle, batch.WithMaxWaiting(bound))
			for i := range requests {
				_, err := batcher.SubmitWait(ctx, i)
				must(b, err)
			}
			must(b, batcher.Close(ctx))
		})
		channel := timed("channel", requests, nil, func() {
			queue := make(chan int, bound)
			var consumer sync.WaitGroup
			consumer.Go(func() {
				for i := range queue {
					sink = i
				}
			})
			for i := range requests {
				queue <- i
			}
			close(queue)
			consumer.Wait()
		})
		m := sideBySide(b, submit, submitWait, channel)
		m.ratio("Submit", "channel")
		m.ratio("SubmitWait", "channel")
	})
}
