package ordered

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"unsafe"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
	"github.com/forkbatch/forkbatch/wsruntime"
)

const (
	posters = 4
	// largeBatch is more than the posters could gather if they waited, and less than the first full round of any logs holds.
	largeBatch = 32
)

func increment(value int, _ bool) (int, bool) { return value + 1, true }

func filled(n int, mode batch.Mode) *Map[int, int] {
	m := New[int, int](batch.WithMode(mode))
	m.SetAll(upTo(n), upTo(n))
	return m
}

// numbered is a map whose keys are made from numbers, so that one test serves every type of key.
type numbered struct {
	set    func(key, value int)
	delete func(key int)
	update func(key int, f func(int, bool) (int, bool))
	get    func(key int) (int, bool)
	len    func() int
	check  func() error
	stats  func() batch.Stats
}

func numberedBy[K any](m *Map[K, int], keyOf func(int) K) numbered {
	return numbered{
		func(key, value int) { m.PostSet(keyOf(key), value) },
		func(key int) { m.PostDelete(keyOf(key)) },
		func(key int, f func(int, bool) (int, bool)) { m.PostUpdate(keyOf(key), f) },
		func(key int) (int, bool) { return m.Get(keyOf(key)) },
		m.Len, m.state.tree.Check, m.Stats,
	}
}

type point struct{ x, y int }

var keyTypes = map[string]func(batch.Option) numbered{
	"int": func(o batch.Option) numbered { return numberedBy(New[int, int](o), func(i int) int { return i }) },
	"string": func(o batch.Option) numbered {
		return numberedBy(New[string, int](o), func(i int) string { return fmt.Sprintf("key/%05d", i) })
	},
	"float": func(o batch.Option) numbered {
		return numberedBy(New[float64, int](o), func(i int) float64 {
			if sign := rand.Float64() - 0.5; i < 2 {
				return math.Copysign([]float64{math.NaN(), 0}[i], sign)
			}
			return float64(i)
		})
	},
	"struct": func(o batch.Option) numbered {
		compare := func(a, b point) int { return cmp.Or(a.x-b.x, a.y-b.y) }
		return numberedBy(NewFunc[point, int](compare, o), func(i int) point { return point{i / 7, i % 7} })
	},
}

// keyOrders give the key of the ith of n posts, which is less than n.
var keyOrders = map[string]func(i, n int) int{
	"uniform":    func(_, n int) int { return rand.IntN(n) },
	"ascending":  func(i, _ int) int { return i },
	"descending": func(i, n int) int { return n - 1 - i },
	"hot":        func(int, int) int { return 0 },
	"hundred":    func(int, int) int { return rand.IntN(100) },
}

func fromGoroutines(n int, post func(i int)) {
	testkit.Together(posters, func(c int) {
		for i := c; i < n; i += posters {
			post(i)
		}
	})
}

func fromLoop(n int, post func(i int)) {
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, n, func(_ *wsruntime.Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				post(i)
			}
		})
	})
}

// postAndCompare makes n posts of every kind. A mutex for each key puts its posts in the same order as the reference's
// changes, whichever goroutines make them. Each update checks the value that the posts before it have left.
func postAndCompare(t *testing.T, m numbered, n int, keyOf func(i, n int) int, spread func(n int, post func(i int))) {
	locks, want := make([]sync.Mutex, n), make([]int, n)
	var unapplied, misordered atomic.Int32
	spread(n, func(i int) {
		key := keyOf(i, n)
		locks[key].Lock()
		defer locks[key].Unlock()
		before, after := want[key], (1+i)*number(rand.IntN(4) > 0)
		switch want[key] = after; {
		case rand.IntN(2) == 0:
			unapplied.Inc()
			m.update(key, func(value int, found bool) (int, bool) {
				unapplied.Dec()
				if value != before || found != (before != 0) {
					misordered.Inc()
				}
				return after, after != 0
			})
		case after == 0:
			m.delete(key)
		default:
			m.set(key, after)
		}
	})
	requireKey := func(key int) {
		if value, found := m.get(key); value != want[key] || found != (value != 0) {
			t.Fatalf("key %d has %d, %v; want %d", key, value, found, want[key])
		}
	}
	requireKey(0) // while posts are pending
	size := m.len()
	require.Zero(t, unapplied.Load())
	require.Zero(t, misordered.Load())
	for key, value := range want {
		if value != 0 {
			requireKey(key)
			size--
		}
	}
	require.Zero(t, size)
	require.NoError(t, m.check())
	require.GreaterOrEqual(t, m.stats().LargestBatch, largeBatch)
}

func TestPosts_AnswerAsSingleCalls(t *testing.T) {
	testkit.SetProcs(t, posters)
	// Over the four modes, each type meets each order from both kinds of poster.
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		for i, keyType := range slices.Sorted(maps.Keys(keyTypes)) {
			for j, order := range slices.Sorted(maps.Keys(keyOrders)) {
				if testing.Short() && (i+j)%4 != int(mode) {
					continue
				}
				t.Run(keyType+"/"+order, func(t *testing.T) {
					spread := []func(int, func(int)){fromGoroutines, fromLoop}[(i+j+int(mode))%2]
					postAndCompare(t, keyTypes[keyType](batch.WithMode(mode)), 1100, keyOrders[order], spread)
				})
			}
		}
	})
}

// A bubble's clock stands still, so each batch is twice the last, however slow the machine. Batches then reach the size at
// which the tree is cut into pieces.
func TestPosts_BatchesOfThousands(t *testing.T) {
	testkit.SetProcs(t, posters)
	orders := []string{"uniform", "ascending", "descending", "uniform"}
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) {
			m := keyTypes["int"](batch.WithMode(mode))
			postAndCompare(t, m, 8192, keyOrders[orders[mode]], fromGoroutines)
			require.GreaterOrEqual(t, m.stats().LargestBatch, 2048)
		})
	})
}

// No function returns until two have begun, so the batch cannot end without a helper.
func TestPostUpdate_FunctionsOfDifferentKeysGetHelpers(t *testing.T) {
	testkit.SetProcs(t, 2)
	for _, mode := range []batch.Mode{batch.Static, batch.Dynamic} {
		const posts, gap = 200, 10
		m := New[int, int](batch.WithMode(mode))
		m.state.tree = filled(posts*gap, batch.Sequential).state.tree
		var begun atomic.Int32
		for i := range posts {
			m.PostUpdate(i*gap, func(int, bool) (int, bool) {
				begun.Inc()
				testkit.Until(func() bool { return begun.Load() > 1 })
				return 0, false
			})
		}
		require.Equal(t, posts*gap-posts, m.Len())
		s := m.Stats()
		require.Equal(t, posts, s.LargestBatch)
		require.True(t, s.LargestTeam > 1 || s.Steals > 0, "%+v", s)
	}
}

// The posters take strict turns, so each post is ordered only by the mutex with one from another goroutine.
func TestPostUpdate_RunsInTheOrderOfAUsersMutex(t *testing.T) {
	testkit.SetProcs(t, posters)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 400
		m, turn, next, ran := filled(1000, mode), sync.NewCond(new(sync.Mutex)), 0, []int(nil)
		testkit.Together(posters, func(int) {
			for key := range 1000 {
				m.PostSet(key, 0) // These collide, and so spread later posters over several logs.
			}
		})
		fromGoroutines(n, func(i int) {
			m.PostUpdate(i, increment)
			turn.L.Lock()
			defer turn.L.Unlock()
			for next != i {
				turn.Wait()
			}
			m.PostUpdate(500, func(value int, _ bool) (int, bool) {
				ran = append(ran, i)
				return value, true
			})
			next++
			turn.Broadcast()
		})
		m.Len()
		require.Equal(t, upTo(n), ran)
	})
}

func TestPosts_EveryMethodSeesThem(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		for _, method := range methods {
			for a := range testKeys {
				for _, m := range []*Map[int, int]{NewWithTotals[int](digits, batch.WithMode(mode)), NewFuncWithTotals[int](cmp.Compare, digits, batch.WithMode(mode))} {
					var s model
					for _, c := range []call{
						{"Set", 0, 0, 1}, {"Set", 2, 0, 2}, {"Set", 3, 0, 3},
						{"PostDelete", 0, 0, 0}, {"PostSet", 1, 0, 4}, {"PostUpdate", 2, 0, 5}, {"PostSet", 4, 0, 6},
					} {
						s, _ = step(s, c)
						do(m, c)
					}
					require.EqualValues(t, 4, m.Stats().Pending)
					c := call{method, a, testKeys - 1, 2}
					s, want := step(s, c)
					if got := do(m, c); !slices.Equal(want, got) || !slices.Equal(s.rising(0, testKeys), flatten(m.All())) {
						t.Fatalf("%+v = %v and leaves %v; want %v and %v", c, got, flatten(m.All()), want, s.rising(0, testKeys))
					}
				}
			}
		}
	})
}

func TestGet_PassesPostsOfOtherKeysInAuto(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		// The hash has a random seed, so any one key may be a false positive of the filter.
		m, passed := filled(10, mode), 0
		for key := range 10 {
			m.PostSet(-1-key, 7)
			require.Equal(t, []int{key, key}, do(m, call{Method: "Get", A: key}))
			passed += int(m.Stats().Pending)
			require.Equal(t, []int{-1 - key, 7}, do(m, call{Method: "Get", A: -1 - key}))
			require.Zero(t, m.Stats().Pending)
		}
		require.Equal(t, mode == batch.Auto, passed > 5, "%d calls passed", passed)
	})
}

func TestGet_SeesAPostOfAnEqualKeyWithOtherBits(t *testing.T) {
	negativeZero := math.Copysign(0, -1)
	for _, keys := range [][2]float64{{0, negativeZero}, {negativeZero, 0}, {math.NaN(), math.NaN()}, {math.NaN(), -math.NaN()}} {
		m := New[float64, int]()
		m.PostSet(keys[0], 1)
		_, found := m.Get(keys[1])
		require.True(t, found, keys)
	}
	m := NewFunc[string, int](func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	m.PostSet("go", 1)
	_, found := m.Get("GO")
	require.True(t, found)
}

func TestPosts_DisturbNoCloneAndNoIteration(t *testing.T) {
	testkit.SetProcs(t, posters)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 600
		m, seen := filled(n, mode), []int(nil)
		for key, value := range m.All() {
			seen = append(seen, value)
			if key == 0 {
				fromGoroutines(n, func(key int) { m.PostUpdate(key, increment) })
				require.Equal(t, n, m.Len())
			}
		}
		require.Equal(t, upTo(n), seen)

		clone, want := m.Clone(), flatten(m.All())
		clone.PostSet(n, 1)
		fromGoroutines(n, m.PostDelete)
		require.Zero(t, m.Len())
		require.Equal(t, append(want, n, 1), flatten(clone.All()))
		require.NoError(t, clone.state.tree.Check())
	})
}

func TestPosts_MisusePanicsInThePosterAlone(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		m, one := NewFunc[*int, int](func(a, b *int) int { return *a - *b }, batch.WithMode(mode)), new(1)
		m.PostSet(one, 1)
		for _, post := range []func(){func() { m.PostSet(nil, 0) }, func() { m.PostDelete(nil) }, func() { m.PostUpdate(nil, increment) }} {
			refusal := testkit.Watch(post).Panic
			require.NotNil(t, refusal, "the panic is a *batch.PanicError")
			require.ErrorContains(t, refusal.Unwrap(), "nil pointer")
		}
		testkit.Misuse{
			"nil function": func() { m.PostUpdate(one, nil) },
			"zero Map":     func() { new(Map[int, int]).PostSet(0, 0) },
		}.Check(t)
		require.EqualValues(t, 1, m.Stats().Pending)
		require.Equal(t, map[*int]int{one: 1}, maps.Collect(m.All()))
	})
}

func TestPosts_AKeyOfAnotherTypeFailsItsOwnPostAlone(t *testing.T) {
	testkit.SetProcs(t, posters)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		m := NewFunc[any, int](ofOneType, batch.WithMode(mode))
		m.PostSet(0, 0) // The only key that "x" cannot be compared with is still pending.
		fromGoroutines(8, func(i int) {
			for _, post := range []func(){
				func() { m.PostSet("x", 0) }, func() { m.PostDelete("x") }, func() { m.PostUpdate("x", increment) },
				func() { m.PostSet(0.5, 0) }, func() { m.PostSet(nil, 0) },
			} {
				assert.Contains(t, testkit.Watch(post).Message, "interface conversion")
				m.PostSet(i, i)
			}
		})
		require.Equal(t, 8, m.Len())
	})
}

func TestPostUpdate_AFailureBreaksTheMapAndNothingHangs(t *testing.T) {
	testkit.SetProcs(t, posters)
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
			m := NewWithTotals[int](digits, batch.WithMode(mode))
			m.SetAll(upTo(1000), upTo(1000))
			m.PostUpdate(500, func(int, bool) (int, bool) {
				failure.Raise()
				return 0, true
			})
			// Each poster goes on until the failure reaches it, which a full log brings about.
			testkit.Together(posters, func(int) {
				ending := testkit.Watch(func() {
					testkit.Until(func() bool {
						for key := range 1000 {
							m.PostSet(key, 0)
						}
						return false
					})
				})
				if !ending.Exited() {
					assert.Contains(t, ending.Message, failure.Message)
				}
			})
			for _, method := range append([]string{"PostSet", "PostDelete", "PostUpdate"}, methods...) {
				ending := testkit.Watch(func() { do(m, call{Method: method}) })
				require.NotNil(t, ending.Panic, method)
				require.Contains(t, ending.Message, failure.Message, method)
			}
		})
	})
}

// One collection leaves the pools their memory, so this fails unless that was cleared.
func TestPosts_ReplacedKeysAndValuesAreFreed(t *testing.T) {
	testkit.SetProcs(t, posters)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 600
		m, refs := New[string, *[64]byte](batch.WithMode(mode)), make([]weak.Pointer[byte], 2*n)
		keyOf := func(i int) string { return fmt.Sprintf("%032d", i) }
		fromGoroutines(n, func(i int) {
			key, value := keyOf(i), new([64]byte)
			refs[i], refs[n+i] = weak.Make(unsafe.StringData(key)), weak.Make(&value[0])
			m.PostSet(key, value)
			m.PostSet(keyOf(i), nil)
		})
		require.Equal(t, n, m.Len())
		runtime.GC()
		require.Equal(t, -1, slices.IndexFunc(refs, func(ref weak.Pointer[byte]) bool { return ref.Value() != nil }))
		runtime.KeepAlive(m)
	})
}
