package staticpram

import (
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestSync_SeparatesSupersteps(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		for _, n := range []int{1, 2, 3, 8, 33} {
			step := make([]int, n)
			Run(n, func(p *Proc) {
				for i := range testkit.Scale(50) {
					step[p.ID()] = i
					p.Sync()
					assert.Equal(t, []int{i, i}, []int{slices.Min(step), slices.Max(step)})
					p.Sync()
				}
			})
		}
	})
}

func TestSyncWith_OverlappingSubsets(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		sets := [][]int{{0, 1, 2}, {2, 3}, {0, 4}, {1, 3, 4}}
		marks := make([][5]int, len(sets))
		Run(5, func(p *Proc) {
			for round := range testkit.Scale(50) {
				for s, set := range sets {
					if !slices.Contains(set, p.ID()) {
						continue
					}
					marks[s][p.ID()] = round
					p.SyncWith(set...)
					for _, id := range set {
						assert.Equal(t, round, marks[s][id])
					}
					p.SyncWith(slices.DeleteFunc(slices.Clone(set), func(id int) bool { return id == p.ID() })...)
				}
			}
		})
	})
}

func TestSyncWith_DoesNotWaitForOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		Run(3, func(p *Proc) {
			time.Sleep(time.Duration(p.ID()) * time.Hour)
			if p.ID() < 2 {
				p.SyncWith(0, 1)
				assert.Equal(t, time.Hour, time.Since(start))
			}
		})
		require.Equal(t, 2*time.Hour, time.Since(start))
	})
}

func TestAwait_PassesAToken(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		var token atomic.Int32
		var order []int
		Run(4, func(p *Proc) {
			for i := p.ID(); i < 400; i += p.N() {
				p.Await(func() bool { return int(token.Load()) == i })
				order = append(order, i)
				token.Inc()
				p.Notify()
			}
		})
		require.Len(t, order, 400)
		require.True(t, slices.IsSorted(order))
	})
}

func TestShare_IsAnEvenPartition(t *testing.T) {
	for n := range 12 {
		var shares [5][2]int
		Run(5, func(p *Proc) { shares[p.ID()][0], shares[p.ID()][1] = p.Share(n) })
		next := 0
		for _, s := range shares {
			require.Equal(t, next, s[0])
			require.InDelta(t, float64(n)/5, s[1]-s[0], 0.99)
			next = s[1]
		}
		require.Equal(t, n, next)
	}
}

func TestRun_FailureWhileOthersAreParkedAtABarrier(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		for failing := range 3 {
			synctest.Test(t, func(t *testing.T) {
				var ended atomic.Int32
				e := testkit.Watch(func() {
					Run(3, func(p *Proc) {
						defer ended.Inc()
						if p.ID() == failing {
							time.Sleep(time.Second)
							failure.Raise()
						}
						p.Sync()
						t.Error("passed a barrier that a process never reached")
					})
				})
				require.EqualValues(t, 3, ended.Load())
				if failing > 0 || !e.Exited() {
					require.Contains(t, e.Message, failure.Message)
				}
			})
		}
	})
}

func TestRun_GoexitDoesNotHideAPanic(t *testing.T) {
	e := testkit.Watch(func() {
		Run(2, func(p *Proc) {
			if p.ID() == 0 {
				runtime.Goexit()
			}
			panic("planted")
		})
	})
	require.Contains(t, e.Message, "planted")
}

func TestRun_ReportsDeadlock(t *testing.T) {
	for name, program := range map[string]func(*Proc){
		"one ends early": func(p *Proc) {
			if p.ID() != 1 {
				p.Sync()
			}
		},
		"sets differ": func(p *Proc) { p.SyncWith((p.ID() + 1) % 3) },
		"never ready": func(p *Proc) { p.Await(func() bool { return false }) },
	} {
		require.Contains(t, testkit.Watch(func() { Run(3, program) }).Message, "deadlock", name)
	}
}

func TestMisuse(t *testing.T) {
	in := func(program func(*Proc)) func() { return func() { Run(2, program) } }
	testkit.Misuse{
		"at least 1 process":    func() { Run(0, func(*Proc) {}) },
		"nil program":           in(nil),
		"get one from Run":      func() { new(Proc).Sync() },
		"process 2 is repeated": in(func(p *Proc) { p.SyncWith(2) }),
		"process 1 is repeated": in(func(p *Proc) { p.SyncWith(1, 1) }),
		"negative count":        in(func(p *Proc) { p.Share(-1) }),
		"nil condition":         in(func(p *Proc) { p.Await(nil) }),
	}.Check(t)
}
