// Package testkit holds what the tests of several packages share.
package testkit

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
)

// Patience is how long a test waits before it calls something a hang. It is no speed target.
const Patience = 90 * time.Second

// SetProcs sets GOMAXPROCS until the test ends.
func SetProcs(t testing.TB, n int) {
	old := runtime.GOMAXPROCS(n)
	hw.Procs()
	t.Cleanup(func() {
		runtime.GOMAXPROCS(old)
		hw.Procs()
	})
}

// EachProcs runs f as a subtest at GOMAXPROCS 1, 2, 8 and 64.
func EachProcs(t *testing.T, f func(t *testing.T, procs int)) {
	for _, n := range []int{1, 2, 8, 64} {
		t.Run(fmt.Sprintf("procs=%d", n), func(t *testing.T) {
			SetProcs(t, n)
			f(t, n)
		})
	}
}

// Scale returns n, or a tenth of it under -short.
func Scale(n int) int {
	if testing.Short() {
		return max(1, n/10)
	}
	return n
}

// Together calls f(0) to f(n-1), each on its own goroutine, and waits for them.
func Together(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

// Apart returns a loop that runs at most the given number of ranges, each on a goroutine of its own.
func Apart(ranges int) func(n int, body func(lo, hi int)) {
	return func(n int, body func(lo, hi int)) {
		parts := min(n, ranges)
		Together(parts, func(i int) { body(i*n/parts, (i+1)*n/parts) })
	}
}

// Until yields until done returns true, and panics if that takes longer than Patience.
func Until(done func() bool) {
	for deadline := time.Now().Add(Patience); !done(); runtime.Gosched() {
		if time.Now().After(deadline) {
			panic("testkit: a condition never became true")
		}
	}
}

// Ending is how a function ended.
type Ending struct {
	Returned bool
	Panic    *fault.Panic // if it panicked with one of these
	Message  string       // of any panic
}

// Exited reports whether the function called runtime.Goexit.
func (e Ending) Exited() bool { return !e.Returned && e.Message == "" }

// Watch runs f on a goroutine of its own, and returns how it ended.
func Watch(f func()) (e Ending) {
	Together(1, func(int) {
		defer func() {
			if r := recover(); r != nil {
				e.Panic, _ = r.(*fault.Panic)
				e.Message = fmt.Sprint(r)
			}
		}()
		f()
		e.Returned = true
	})
	return e
}

// Misuse is calls that must panic, by a part of the message.
type Misuse map[string]func()

// Check makes each call.
func (m Misuse) Check(t *testing.T) {
	t.Helper()
	for cause, call := range m {
		require.Contains(t, Watch(call).Message, cause)
	}
}

// Failure is a way for a function not to return.
type Failure struct {
	Raise   func()
	Message string // part of what waiting goroutines are told
}

// EachFailure runs f as a subtest for a panic and for a Goexit.
func EachFailure(t *testing.T, f func(t *testing.T, failure Failure)) {
	t.Run("panic", func(t *testing.T) { f(t, Failure{func() { panic("planted") }, "planted"}) })
	t.Run("Goexit", func(t *testing.T) { f(t, Failure{runtime.Goexit, "Goexit"}) })
}

// LiveBytes returns the size of the heap after pools have been emptied and garbage collected.
func LiveBytes() int64 {
	for range 3 {
		runtime.GC()
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}
