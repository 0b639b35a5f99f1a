// Package linear checks batched structures for linearizability, in every mode.
package linear

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

// A history is short, so that checking it is quick and reading it is possible.
const (
	clients        = 5
	callsPerClient = 5
)

// EachMode runs f as a subtest in each of the four modes.
func EachMode(t *testing.T, f func(t *testing.T, mode batch.Mode)) {
	for _, mode := range []batch.Mode{batch.Auto, batch.Sequential, batch.Static, batch.Dynamic} {
		t.Run(mode.String(), func(t *testing.T) { f(t, mode) })
	}
}

// Yielding makes lone calls give up the processor while they hold the structure, so that batches
// form even on one core.
func Yielding[In, Out any](apply batch.Apply[In, Out]) batch.Apply[In, Out] {
	sequential := apply.Sequential
	apply.Sequential = func(in []In, out []Out) {
		runtime.Gosched()
		sequential(in, out)
	}
	return apply
}

// Spec is a structure and its sequential model, whose states are of type S.
type Spec[S, In, Out any] struct {
	// New returns a structure that will serve many histories.
	New func(mode batch.Mode) Subject[S, In, Out]
	// Draw returns a random call.
	Draw func(r *rand.Rand) In
	// Step reports whether the model can give out for in, and its next state. It must not change s.
	Step  func(s S, in In, out Out) (next S, ok bool)
	Equal func(a, b S) bool
}

// Subject is a structure under test.
type Subject[S, In, Out any] struct {
	// Reset puts it in a random state between histories, and returns that.
	Reset func(r *rand.Rand) S
	Do    func(In) Out
	Stats func() batch.Stats
	// Post makes some post between histories, before Reset. Only CheckPosts needs it.
	Post func()
}

func setting(t *testing.T, name string, fallback uint64) uint64 {
	text := os.Getenv(name)
	if text == "" {
		return fallback
	}
	n, err := strconv.ParseUint(text, 10, 64)
	require.NoError(t, err, name)
	return n
}

// Check checks FORKBATCH_HISTORIES histories in each mode and at each GOMAXPROCS, with seeds from
// FORKBATCH_SEED up. It goes on beyond that until the mode's own machinery has been at work.
func (spec Spec[S, In, Out]) Check(t *testing.T) {
	histories := setting(t, "FORKBATCH_HISTORIES", uint64(testkit.Scale(100)))
	first := setting(t, "FORKBATCH_SEED", rand.Uint64N(1<<40))
	EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachProcs(t, func(t *testing.T, procs int) {
			subject, n := spec.New(mode), uint64(0)
			for ; n < histories; n++ {
				spec.checkOne(t, subject, first+n)
			}
			deadline := time.Now().Add(testkit.Patience)
			for ; !exercised(subject.Stats(), mode, procs); n++ {
				require.True(t, time.Now().Before(deadline), "only the fast path ran: %+v", subject.Stats())
				spec.checkOne(t, subject, first+n)
			}
			t.Logf("checked %d histories", n)
		})
	})
}

// postsInARow is enough for a batch that does not count towards Auto's pause of logging; see internal/posts/pace.go.
const postsInARow = 64

// CheckPosts is Check for a third as many histories, in which half of the calls come from drawPost. It is apart from Check,
// because a batch of posts would hide that no other calls had formed one.
//
// Most histories begin with posts being logged. In the last third Auto is left to pause that, so that posts share batches
// with other calls.
func (spec Spec[S, In, Out]) CheckPosts(t *testing.T, drawPost func(r *rand.Rand) In) {
	histories := max(1, setting(t, "FORKBATCH_HISTORIES", uint64(testkit.Scale(100)))/3)
	first := setting(t, "FORKBATCH_SEED", rand.Uint64N(1<<40))
	drawOther := spec.Draw
	spec.Draw = func(r *rand.Rand) In {
		if r.IntN(2) == 0 {
			return drawPost(r)
		}
		return drawOther(r)
	}
	EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachProcs(t, func(t *testing.T, _ int) {
			subject := spec.New(mode)
			for n := range histories {
				if n == 0 || mode == batch.Auto && n < histories-histories/3 {
					testkit.Until(subject.logsPosts)
				}
				spec.checkOne(t, subject, first+n)
			}
		})
	})
}

// logsPosts makes a run of posts, and reports whether any is still pending.
func (s Subject[S, In, Out]) logsPosts() bool {
	for range postsInARow {
		s.Post()
	}
	return s.Stats().Pending > 0
}

// exercised reports whether batches formed, teams had several members, and clients stole.
func exercised(s batch.Stats, mode batch.Mode, procs int) bool {
	switch {
	case s.LargestBatch < 2:
		return false
	case mode == batch.Static:
		return s.Static > 0 && s.LargestTeam >= min(procs, 3)
	case mode == batch.Dynamic:
		return s.Dynamic > 0 && (procs == 1 || s.Steals > 0)
	default:
		return true
	}
}

func (spec Spec[S, In, Out]) checkOne(t *testing.T, subject Subject[S, In, Out], seed uint64) {
	r := rand.New(rand.NewPCG(seed, 0))
	perturb.Seed(seed)
	initial := subject.Reset(r)
	history := make([]porcupine.Operation, clients*callsPerClient)
	for i := range history {
		history[i] = porcupine.Operation{ClientId: i / callsPerClient, Input: spec.Draw(r)}
	}
	hang := time.AfterFunc(testkit.Patience, func() { panic(fmt.Sprintf("%s hangs with FORKBATCH_SEED=%d", t.Name(), seed)) })
	var clock atomic.Int32
	testkit.Together(clients, func(c int) {
		for i := c * callsPerClient; i < (c+1)*callsPerClient; i++ {
			op := &history[i]
			op.Call = int64(clock.Inc())
			op.Output = subject.Do(op.Input.(In))
			op.Return = int64(clock.Inc())
		}
	})
	hang.Stop()
	model := porcupine.Model{
		Init:  func() any { return initial },
		Equal: func(a, b any) bool { return spec.Equal(a.(S), b.(S)) },
		Step: func(s, in, out any) (bool, any) {
			next, ok := spec.Step(s.(S), in.(In), out.(Out))
			return ok, next
		},
	}
	if !porcupine.CheckOperations(model, history) {
		t.Fatalf("not linearizable with FORKBATCH_SEED=%d, from %+v:\n%s", seed, initial, describe(history))
	}
}

func describe(history []porcupine.Operation) string {
	slices.SortFunc(history, func(a, b porcupine.Operation) int { return cmp.Compare(a.Call, b.Call) })
	var text strings.Builder
	for _, op := range history {
		fmt.Fprintf(&text, "client %d, %2d to %2d: %+v = %+v\n", op.ClientId, op.Call, op.Return, op.Input, op.Output)
	}
	return text.String()
}
