package batch_test

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

// twins are equal except during an update.
type twins struct{ a, b int }

func TestReadOptimized_UpdatesAreExclusiveAndExactlyOnce(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		for _, readsIn10 := range []int{0, 5, 9} {
			r := batch.NewReadOptimized(new(twins))
			var updates atomic.Int32
			testkit.Together(10, func(int) {
				for i := range testkit.Scale(1000) {
					pause := func() {
						if i%16 == 0 {
							runtime.Gosched()
						}
					}
					if rand.IntN(10) >= readsIn10 {
						r.Update(func(s *twins) { s.a++; pause(); s.b++ })
						updates.Inc()
						continue
					}
					returned := int(updates.Load())
					r.Read(func(s *twins) {
						a := s.a
						if pause(); a != s.b || a < returned {
							t.Errorf("read %d and %d after %d updates", a, s.b, returned)
						}
					})
				}
			})
			r.Read(func(s *twins) { require.EqualValues(t, updates.Load(), s.b) })
		}
	})
}

func TestReadOptimized_WaitingReadsRunTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, start := batch.NewReadOptimized(0), time.Now()
		lineUp(20, func(i int) {
			if i == 0 {
				r.Update(sleep)
			} else {
				r.Read(sleep)
			}
		})
		require.Equal(t, 2*time.Second, time.Since(start))
	})
}

// The callers of one kind overlap so that there is never a gap between them.
func TestReadOptimized_NeitherSideStarves(t *testing.T) {
	for _, floodReads := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			r := batch.NewReadOptimized(0)
			flood, lone := r.Update, r.Read
			if floodReads {
				flood, lone = lone, flood
			}
			var done atomic.Bool
			testkit.Together(5, func(i int) {
				time.Sleep(time.Duration(i) * 250 * time.Millisecond)
				for n := 0; i < 4 && n < 100 && !done.Load(); n++ {
					flood(sleep)
				}
				if start := time.Now(); i == 4 {
					lone(func(int) { done.Store(true) })
					assert.Less(t, time.Since(start), 10*time.Second)
				}
			})
		})
	}
}

func TestReadOptimized_FailureIsItsCallersAlone(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		synctest.Test(t, func(t *testing.T) {
			r := batch.NewReadOptimized(0)
			lineUp(12, func(i int) {
				call := []func(func(int)){r.Update, r.Read}[i%2]
				e := testkit.Watch(func() {
					call(func(int) {
						if sleep(0); i%3 == 0 {
							failure.Raise()
						}
					})
				})
				assert.Equal(t, i%3 != 0, e.Returned)
				assert.Contains(t, []string{"", failure.Message}, e.Message)
				assert.Nil(t, e.Panic, "the value is not wrapped")
			})
		})
	})
}

func TestDoRead_RunsOnItsCallerOnlyInAuto(t *testing.T) {
	inBubble(t, func(t *testing.T, mode batch.Mode) {
		l := &ledger{work: sleep}
		c := batch.New(l.apply(), batch.WithMode(mode))
		lineUp(6, func(i int) {
			if i%2 == 0 {
				c.Do(i)
				return
			}
			c.DoRead(i, func(int) int {
				before := l.total
				sleep(0)
				assert.Equal(t, before, l.total, "an apply ran during a read")
				return 0
			})
		})
		reads := map[bool]int{true: 3}[mode == batch.Auto]
		require.Equal(t, []int{reads, 6 - reads}, []int{int(c.Stats().Reads), l.total})
	})
}

// Many short turns of readers make the next one long, and updates must not be able to use that up.
func TestReadOptimized_UpdatesDoNotLiveOffATurnOfReaders(t *testing.T) {
	testkit.SetProcs(t, 1)
	synctest.Test(t, func(t *testing.T) {
		r := batch.NewReadOptimized(0)
		for range 20 {
			lineUp(3, func(i int) {
				if i == 0 {
					r.Update(func(int) { time.Sleep(time.Nanosecond) })
				} else {
					r.Read(func(int) {})
				}
			})
		}
		var served atomic.Bool
		ahead := 0
		lineUp(2, func(i int) {
			if i == 1 {
				r.Update(func(int) { served.Store(true) })
			}
			for ; i == 0 && !served.Load(); ahead++ {
				r.Update(sleep)
			}
		})
		require.Less(t, ahead, 5)
	})
}
