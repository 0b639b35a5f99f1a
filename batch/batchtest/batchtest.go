// Package batchtest tests and times the applies of a batched structure, without the chance of a real run, in
// which a given back end or size of batch may never come up.
package batchtest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"unsafe"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// Subject is a structure, and how to make requests of it. New and Request are required.
type Subject[In, Out any] struct {
	// New returns the applies of a new structure, which must start in the same state each time.
	New func() batch.Apply[In, Out]
	// Request returns a random request, and must draw only from r.
	Request func(r *rand.Rand) In
	// Model, which is optional, returns a new reference: a plain version of the structure that answers one request at a
	// time. Without it the applies are compared only with each other, so a fault that they share goes unseen.
	Model func() func(in In) Out
	// MayPost, which is optional, reports whether a request is one that callers post.
	MayPost func(in In) bool
	// Equal reports whether two answers to in agree. The default is reflect.DeepEqual.
	Equal func(in In, a, b Out) bool
	// MaxBatch is the most requests in a batch. The default is 256 for Test, and 16,384 for Benchmark.
	MaxBatch int
	// Seed makes the requests of an earlier run again. The default is a random one.
	Seed uint64
}

const (
	maxTeam = 8
	batches = 24
)

// Test gives the same batches to a new structure for each apply, on teams of 1 to 8. It returns an error for the first
// answer that differs from the first apply's, and for an apply that panics or changes its requests. The error has
// the seed. Run it under the race detector.
//
// An apply may order a batch as it likes, but to pass this test all must order it alike. If there is a Model, the answers
// must be those that it gives to the requests from first to last.
//
// If there is a MayPost, Test also posts runs of those requests to a Combiner in each mode, and makes the others with Do.
// Their answers must be as if the posts had been applied one at a time.
func (s Subject[In, Out]) Test() error {
	if err := s.validate(); err != nil {
		return err
	}
	s.Seed = cmp.Or(s.Seed, 1+rand.Uint64N(1e9))
	ways := waysOf(s.New())
	if len(ways) == 0 {
		return errors.New("batchtest: New returned no apply")
	}
	want := reference[Out]{name: ways[0].String()}
	if s.Model != nil {
		want = reference[Out]{"the Model", s.runModel()}
	}
	for _, w := range ways {
		got, err := s.run(w, want)
		if err != nil {
			return fmt.Errorf("batchtest: with Seed %d, %v, %w", s.Seed, w, err)
		}
		if want.answers == nil {
			want.answers = got
		}
	}
	for _, mode := range modesOf(s.New()) {
		if err := s.runPosts(mode, ways[0]); err != nil {
			return fmt.Errorf("batchtest: with Seed %d, posting in %v, %w", s.Seed, mode, err)
		}
	}
	return nil
}

// reference is the answers to each batch, and what gave them.
type reference[Out any] struct {
	name    string
	answers [][]Out
}

func (s Subject[In, Out]) validate() error {
	switch {
	case s.New == nil || s.Request == nil:
		return errors.New("batchtest: a Subject needs New and Request")
	case s.MaxBatch < 0:
		return fmt.Errorf("batchtest: MaxBatch is negative, %d", s.MaxBatch)
	}
	return nil
}

// way is an apply and the size of its team.
type way struct {
	mode batch.Mode
	team int
}

func (w way) String() string {
	if w.mode == batch.Sequential {
		return w.mode.String()
	}
	return fmt.Sprintf("%v on a team of %d", w.mode, w.team)
}

func modesOf[In, Out any](a batch.Apply[In, Out]) (modes []batch.Mode) {
	if a.Sequential != nil {
		modes = append(modes, batch.Sequential)
	}
	if a.Static != nil {
		modes = append(modes, batch.Static)
	}
	if a.Dynamic != nil {
		modes = append(modes, batch.Dynamic)
	}
	return modes
}

func waysOf[In, Out any](a batch.Apply[In, Out]) (ways []way) {
	for _, mode := range modesOf(a) {
		for team := 1; team == 1 || team <= maxTeam && mode != batch.Sequential; team++ {
			ways = append(ways, way{mode, team})
		}
	}
	return ways
}

func applyBy[In, Out any](w way, a batch.Apply[In, Out], in []In, out []Out) {
	switch w.mode {
	case batch.Static:
		staticpram.Run(w.team, func(p *staticpram.Proc) { a.Static(p, in, out) })
	case batch.Dynamic:
		pool := wsruntime.NewPool(w.team)
		defer pool.Close()
		pool.Run(func(worker *wsruntime.Worker) { a.Dynamic(worker, in, out) })
	default:
		a.Sequential(in, out)
	}
}

func (s Subject[In, Out]) draw(r *rand.Rand, n int) []In {
	in := make([]In, n)
	for i := range in {
		in[i] = s.Request(r)
	}
	return in
}

// eachBatch yields the test's batches. It makes the requests anew each time, since an apply may write through their pointers.
func (s Subject[In, Out]) eachBatch(yield func(b int, in []In) bool) {
	r, most := rand.New(rand.NewPCG(s.Seed, 0)), cmp.Or(s.MaxBatch, 256)
	for b := range batches {
		// Small batches, in which members have no share, are as common as large ones.
		limit := []int{min(most, maxTeam), min(most, 8*maxTeam), most}[b%3]
		if !yield(b, s.draw(r, 1+r.IntN(limit))) {
			return
		}
	}
}

func (s Subject[In, Out]) runModel() (answers [][]Out) {
	model := s.Model()
	for _, in := range s.eachBatch {
		out := make([]Out, len(in))
		for i := range in {
			out[i] = model(in[i])
		}
		answers = append(answers, out)
	}
	return answers
}

// run returns the answers to each batch. They must be those of want, if that has any.
func (s Subject[In, Out]) run(w way, want reference[Out]) (answers [][]Out, err error) {
	apply := s.New()
	for b, in := range s.eachBatch {
		out, before := make([]Out, len(in)), slices.Clone(memoryOf(in))
		where := fmt.Sprintf("batch %d, of %d requests", b, len(in))
		if failure := fault.Isolate(func() { applyBy(w, apply, in, out) }); failure != nil {
			return nil, fmt.Errorf("%s: the apply panicked: %w", where, failure)
		}
		if !bytes.Equal(before, memoryOf(in)) {
			return nil, fmt.Errorf("%s: the apply changed its requests", where)
		}
		for i := 0; want.answers != nil && i < len(in); i++ {
			if !s.agree(in[i], out[i], want.answers[b][i]) {
				return nil, fmt.Errorf("%s: request %d, %+v, got %+v, and from %s got %+v", where, i, in[i], out[i], want.name, want.answers[b][i])
			}
		}
		answers = append(answers, out)
	}
	return answers, nil
}

func (s Subject[In, Out]) agree(in In, a, b Out) bool {
	if s.Equal != nil {
		return s.Equal(in, a, b)
	}
	return reflect.DeepEqual(a, b)
}

// memoryOf lets requests be compared even if they hold functions or NaNs, and without following their pointers.
func memoryOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), uintptr(len(s))*unsafe.Sizeof(s[0]))
}
