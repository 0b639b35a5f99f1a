package experiment

import (
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// batchTrial is a bare core in its starting state.
type batchTrial interface {
	// apply makes count batches of size calls, applies them, and returns the
	// time from the first to the last.
	apply(backEnd result.Contender, workers, size, count int) time.Duration
	// profile is apply under the profiler of Static, with a team of the given size, or of Dynamic. It
	// returns the shape of one batch.
	profile(backEnd result.Contender, team, size, count int) result.Shape
	// finish checks the core and returns a fingerprint of its answers.
	finish() (uint64, error)
}

// batchLoop times a back end on the batches that next makes. Its team or pool
// lasts for all of them, so that starting goroutines is not charged to a batch. Only
// member 0 of a team is given the slices.
type batchLoop[A, B any] struct {
	core batch.Apply[A, B]
	next func(size int) ([]A, []B)
}

func (l batchLoop[A, B]) apply(backEnd result.Contender, workers, size, count int) (took time.Duration) {
	lead := func(apply func([]A, []B)) {
		began := time.Now()
		l.feed(apply, size, count)
		took = max(time.Since(began), time.Nanosecond)
	}
	switch backEnd {
	case result.Static:
		staticpram.Run(workers, l.program(count, lead))
	case result.Dynamic:
		pool := wsruntime.NewPool(workers)
		defer pool.Close()
		pool.Run(func(w *wsruntime.Worker) {
			lead(func(a []A, b []B) { l.core.Dynamic(w, a, b) })
		})
	default:
		lead(l.core.Sequential)
	}
	return took
}

func (l batchLoop[A, B]) feed(apply func([]A, []B), size, count int) {
	for range count {
		apply(l.next(size))
	}
}

// program has a team meet, and then apply the count batches that lead feeds it.
func (l batchLoop[A, B]) program(count int, lead func(apply func([]A, []B))) func(*staticpram.Proc) {
	return func(p *staticpram.Proc) {
		p.Sync()
		if p.ID() == 0 {
			lead(func(a []A, b []B) { l.core.Static(p, a, b) })
			return
		}
		for range count {
			l.core.Static(p, nil, nil)
		}
	}
}

// leadIn puts one untimed batch ahead of this many timed ones, or of fewer. The
// fastest back end is timed so briefly that cold caches and buffers that are
// still growing would count against it.
const leadIn = 4

// batchSweep takes one structure through every size of batch in each turn. All
// back ends apply the same batches, so they reach each size in the same state,
// and must give the same answers.
type batchSweep struct {
	sweep
	subject subject
	share   time.Duration // of a turn, for each size
	counts  []int         // for each size, the batches that the slowest back end fits in share
	runs    []scores      // for each size
	answers *uint64       // of the first turn after the warm-up
}

func (r *runner) sweepBatches(ctx context.Context, s sweep, sub subject) ([]result.Point, error) {
	b := batchSweep{sweep: s, subject: sub, share: r.duration / time.Duration(len(s.loads)), counts: make([]int, len(s.loads))}
	for range s.loads {
		b.runs = append(b.runs, scores{})
	}
	finished, err := r.takeTurns(ctx, s.Case, s.contenders, func(name result.Contender, repetition int) error {
		return b.turn(ctx, name, repetition)
	})
	if finished == 0 {
		return nil, err
	}
	points := make([]result.Point, len(s.loads))
	for i, size := range s.loads {
		points[i] = result.Point{Batch: size, Rows: b.runs[i].rows(s.contenders, finished)}
	}
	return points, err
}

func (b *batchSweep) turn(ctx context.Context, name result.Contender, repetition int) error {
	t := b.subject.batched()
	runtime.GC()
	for i, size := range b.loads {
		if err := ctx.Err(); err != nil {
			return err
		}
		// As under a combiner, a batch has no more workers than calls.
		apply := func(count int) time.Duration { return t.apply(name, min(b.Procs, size), size, count) }
		if repetition == warmUp {
			if n := countFor(b.share, apply); b.counts[i] == 0 || n < b.counts[i] {
				b.counts[i] = n
			}
			continue
		}
		apply(1 + b.counts[i]/leadIn)
		calls := uint64(size) * uint64(b.counts[i])
		run := result.Run{Calls: calls, CallsPerSecond: float64(calls) / apply(b.counts[i]).Seconds()}
		b.runs[i][name] = append(b.runs[i][name], run)
	}
	answers, err := t.finish()
	switch {
	case err != nil || repetition == warmUp:
		return err
	case b.answers == nil:
		b.answers = &answers
	case *b.answers != answers:
		return errors.New("its answers to the ready-made batches differ from those of another back end")
	}
	return nil
}

// countFor returns how many times to repeat something, at least once, to fill
// share. It finds out in about that time, and goes by the best rate that it
// sees, so that one stall does not shorten every later run.
func countFor(share time.Duration, repeat func(count int) time.Duration) int {
	const most = 1 << 30
	best := 1.0
	for count, spent := 1, time.Duration(0); spent < share/2 && count < most; count *= 2 {
		took := repeat(count)
		spent += took
		// A clock too coarse to see the repeats would make their rate boundless.
		best = max(best, min(float64(count)*float64(share)/float64(took), 4*float64(count)))
	}
	return int(min(best, most))
}
