package ordered

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/batch/batchtest"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func upTo(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// subject is calls of every kind that has a plain answer, on a map of the given size.
func subject(size int, bulk bool) batchtest.Subject[request[int, int], response[int]] {
	base := New[int, int]()
	base.SetAll(upTo(size), upTo(size))
	return batchtest.Subject[request[int, int], response[int]]{
		New: func() batch.Apply[request[int, int], response[int]] { return base.Clone().state.applies() },
		Request: func(r *rand.Rand) request[int, int] {
			req := request[int, int]{kind: []kind{get, set, set, remove, remove, floor, rankOf, length}[r.IntN(8)], key: r.IntN(2 * size), value: r.Int()}
			req.more = withExtra(new(extra[int, int]))
			if bulk && r.IntN(400) == 0 {
				keys := r.Perm(size)[:r.IntN(size)]
				req.kind, req.more = setAll+kind(r.IntN(2)), withExtra(&extra[int, int]{keys: keys, values: keys})
			}
			return req
		},
	}
}

func TestApplies_Agree(t *testing.T) { require.NoError(t, subject(testkit.Scale(5000), true).Test()) }

func BenchmarkApplies(b *testing.B) { subject(1_000_000, false).Benchmark(b) }

// Each client has keys of its own, so it knows every answer, while batches mix all of theirs in a deep tree.
func TestMap_ManyClientsLoseNothing(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const clients, span = 100, 30_000
		m, want := New[int, int](batch.WithMode(mode)), make([]int, span)
		m.SetAll(upTo(span), want)
		testkit.Together(clients, func(c int) {
			for i := range testkit.Scale(200) {
				key := rand.IntN(span/clients)*clients + c
				switch value, found := m.Get(key); {
				case found != (want[key] >= 0) || found && value != want[key]:
					t.Errorf("key %d has %d, %v; want %d", key, value, found, want[key])
				case i%100 == 99:
					for range m.Range(key, key+50) {
						m.Len()
					}
				case i%3 > 0:
					m.Delete(key)
					want[key] = -1
				default:
					m.Set(key, i)
					want[key] = i
				}
			}
		})
		require.NoError(t, m.state.tree.Check())
		kept := maps.Collect(slices.All(want))
		maps.DeleteFunc(kept, func(_, value int) bool { return value < 0 })
		require.True(t, maps.Equal(kept, maps.Collect(m.All())))
	})
}

func TestMap_AnIterationSeesOneMomentAndMayCallTheMap(t *testing.T) {
	m := New[int, int]()
	m.SetAll(upTo(3000), upTo(3000))
	entries, seen := m.All(), []int(nil)
	for key, value := range entries {
		seen = append(seen, value)
		m.Delete(key + 1)
		m.Set(key+2, -1)
	}
	require.Equal(t, upTo(3000), seen)
	require.Len(t, maps.Collect(entries), m.Len(), "a second loop sees a second moment")
	for key := range m.Backward() {
		require.Equal(t, 3001, key)
		break
	}
}

func TestMap_NaNIsTheLeastKey(t *testing.T) {
	m := New[float64, int]()
	m.SetAll([]float64{math.Inf(1), math.NaN(), 0, math.Inf(-1), math.NaN(), math.Copysign(0, -1)}, upTo(6))
	values, _ := m.GetAll([]float64{math.NaN(), math.Inf(-1), 0, math.Inf(1)})
	require.Equal(t, []int{4, 3, 5, 0}, values)
	require.Equal(t, 1, m.Rank(math.Inf(-1)))
	require.True(t, m.Delete(math.NaN()))
	require.Equal(t, 3, m.Len())
}

func TestMap_TheLastOfEqualKeysWins(t *testing.T) {
	m := NewFunc[string, int](func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	m.SetAll(append(slices.Repeat([]string{"go", "on"}, 2000), "Go"), upTo(4001))
	require.Equal(t, map[string]int{"Go": 4000, "on": 3999}, maps.Collect(m.All()))
}

func TestMap_RemovedKeysAndValuesAreFreed(t *testing.T) {
	const n = 5000
	m, keys, values := New[string, *[64]byte](batch.WithMode(batch.Dynamic)), make([]string, n), make([]*[64]byte, n)
	var refs [n][2]weak.Pointer[byte]
	for i := range n {
		keys[i], values[i] = string(rune(0x1000+i))+strings.Repeat("x", 32), new([64]byte)
		refs[i] = [2]weak.Pointer[byte]{weak.Make(unsafe.StringData(keys[i])), weak.Make(&values[i][0])}
	}
	m.SetAll(keys, values)
	for range m.All() {
		m.Set(keys[0], values[0])
	}
	m.DeleteRange(keys[100], keys[1000])
	m.DeleteAll(keys[2000:4500])
	m.DeleteAll(keys[4600:4700])
	m.GetAll(keys)
	for i := 0; i < n; i += 2 {
		m.Delete(keys[i])
	}
	clear(keys)
	clear(values)
	runtime.GC()
	for i, ref := range refs {
		_, live := m.Get(string(rune(0x1000+i)) + strings.Repeat("x", 32))
		require.Equal(t, [2]bool{live, live}, [2]bool{ref[0].Value() != nil, ref[1].Value() != nil}, "key %d", i)
	}
}

func TestMap_MemoryFollowsItsSize(t *testing.T) {
	n := testkit.Scale(200_000)
	keys := rand.Perm(n)
	before, m := testkit.LiveBytes(), New[int, int]()
	m.SetAll(keys, keys)
	full := testkit.LiveBytes() - before
	m.DeleteAll(keys[n/4:])
	require.Less(t, testkit.LiveBytes()-before, full/2)
	require.Equal(t, len(keys)/4, m.Len())
}

func TestMap_MisuseAndPanicsLeaveItWhole(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		m, one := NewFunc[*int, int](func(a, b *int) int { return *a - *b }, batch.WithMode(mode)), new(1)
		m.Set(one, 1)
		for _, call := range []func(){
			func() { m.Set(nil, 0) }, func() { m.Get(nil) }, func() { m.Delete(nil) }, func() { m.Floor(nil) },
			func() { m.SetAll([]*int{new(2), nil}, []int{0, 0}) }, func() { m.DeleteAll([]*int{one, nil}) },
			func() { m.DeleteRange(one, nil) }, func() { _ = maps.Collect(m.Range(nil, one)) },
			func() { m.Count(one, nil) }, func() { _ = m.Atomically(func(tx *Tx[*int, int]) error { tx.Delete(one); tx.Set(nil, 0); return nil }) },
			func() { m.GetAll([]*int{nil}) }, func() { m.Rank(nil) }, func() { m.Update(nil, func(int, bool) (int, bool) { return 0, true }) },
		} {
			refusal := testkit.Watch(call).Panic
			require.NotNil(t, refusal, "the panic is a *batch.PanicError")
			require.ErrorContains(t, refusal.Unwrap(), "nil pointer")
		}
		testkit.Misuse{
			"2 keys and 1 values": func() { m.SetAll([]*int{one, one}, []int{5}) },
			"nil function":        func() { m.Update(one, nil) },
			"planted":             func() { m.Update(one, func(int, bool) (int, bool) { panic("planted") }) },
			"nil comparison":      func() { NewFunc[int, int](nil) },
			"zero Map":            func() { new(Map[int, int]).All() },
		}.Check(t)
		require.Equal(t, map[*int]int{one: 1}, maps.Collect(m.All()))
	})
}

func ofOneType(a, b any) int {
	if text, isText := a.(string); isText {
		return cmp.Compare(text, b.(string))
	}
	return cmp.Compare(a.(int), b.(int))
}

func TestMap_AKeyOfAnotherTypeFailsItsOwnCallAlone(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		m, out := NewFunc[any, int](ofOneType, batch.WithMode(mode)), make([]response[int], 4)
		m.combiner.DoAll([]request[any, int]{{kind: get, key: "x"}, {kind: set, key: 0.5}, {kind: set, key: 0}, {kind: set, key: "x"}}, out)
		require.Equal(t, []bool{true, false, true}, []bool{out[1].refusal != nil, out[2].refusal != nil, out[3].refusal != nil})
		many := append(slices.Repeat([]any{1}, 3000), "x")
		testkit.Together(8, func(i int) {
			for _, call := range []func(){
				func() { m.Set("x", 0) }, func() { m.Get("x") }, func() { m.Delete("x") }, func() { m.Rank("x") },
				func() { m.GetAll(many) }, func() { m.SetAll(many, make([]int, len(many))) }, func() { m.DeleteRange(0, "x") },
			} {
				assert.Contains(t, testkit.Watch(call).Message, "interface conversion")
				m.Set(i, i)
			}
		})
		require.Equal(t, 8, m.Len())
	})
}

func TestMap_KeepsNoKeyThatWasReplacedOrOnlyAskedFor(t *testing.T) {
	type key = *[4]int
	m := NewFunc[key, int](func(a, b key) int { return a[0] - b[0] })
	var gone []weak.Pointer[[4]int]
	doomed := func(n int) key {
		k := &[4]int{n}
		gone = append(gone, weak.Make(k))
		return k
	}
	for n := range 2000 {
		m.Set(doomed(n), 1)
	}
	for n := range 2000 {
		m.Set(&[4]int{n}, 2)
	}
	gathered := []request[key, int]{{kind: get, key: doomed(1)}, {kind: remove, key: doomed(-1)}}
	m.combiner.DoAll(gathered, make([]response[int], 2))
	clear(gathered)

	runtime.GC()
	require.Equal(t, -1, slices.IndexFunc(gone, func(k weak.Pointer[[4]int]) bool { return k.Value() != nil }))
	require.Equal(t, 2000, m.Len())
}

func TestClear_LeavesClonesAndLoopsAlone(t *testing.T) {
	m := New[int, int]()
	m.SetAll(upTo(100), upTo(100))
	var seen []int
	for key := range m.All() {
		m.Clear()
		seen = append(seen, key)
	}
	require.Equal(t, upTo(100), seen)

	m.SetAll(upTo(10), upTo(10))
	clone := m.Clone()
	m.Clear()
	require.Equal(t, []int{0, 10}, []int{len(flatten(m.All())), len(maps.Collect(clone.All()))})
	require.NoError(t, m.state.tree.Check())
}

func TestClone_HasTheSameOptions(t *testing.T) {
	clone := New[int, int](batch.WithMode(batch.Static)).Clone()
	clone.SetAll(upTo(10), upTo(10))
	require.EqualValues(t, 1, clone.Stats().Static)
}

// Each call on one key, and each key of a bulk call, makes O(log n) comparisons on any order of keys.
func TestMap_ComparisonsGrowWithTheLogarithm(t *testing.T) {
	for name, keyOf := range map[string]func(i int) int{
		"ascending":  func(i int) int { return i },
		"descending": func(i int) int { return -i },
		"equal":      func(int) int { return 0 },
		"clustered":  func(i int) int { return i%7<<20 + i/7 },
		"inward":     func(i int) int { return (1<<24 - i) * (i%2*2 - 1) },
	} {
		for _, n := range []int{testkit.Scale(3000), testkit.Scale(30_000)} {
			count, longest := 0, 0
			m := NewFunc[int, int](func(a, b int) int { count++; return cmp.Compare(a, b) }, batch.WithMode(batch.Sequential))
			measure := func(items int, call func()) {
				before := count
				call()
				longest = max(longest, (count-before)/items)
			}
			keys := make([]int, n)
			for range 2 {
				for i := range keys {
					keys[i] = keyOf(i)
					measure(1, func() { m.Set(keys[i], i) })
				}
				own := slices.Collect(func(yield func(int) bool) { m.All()(func(key, _ int) bool { return yield(key) }) })
				measure(n, func() { m.GetAll(keys) })
				measure(n, func() { m.DeleteAll(own) })
				measure(n, func() { m.SetAll(keys, keys) })
				measure(2, func() { m.DeleteRange(keys[n/3], keys[n/2]) })
				for _, key := range own {
					measure(1, func() { m.Floor(key) })
					measure(1, func() { m.Delete(key) })
				}
			}
			require.Less(t, longest, 4*bits.Len(uint(n)), "%s, %d keys", name, n)
		}
	}
}
