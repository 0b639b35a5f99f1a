package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
)

var (
	modes = map[result.Contender]batch.Mode{
		result.Sequential: batch.Sequential,
		result.Static:     batch.Static,
		result.Dynamic:    batch.Dynamic,
		result.Auto:       batch.Auto,
	}
	backEnds   = []result.Contender{result.Static, result.Dynamic}
	contenders = map[result.Structure][]result.Contender{
		result.Queue: {result.Sequential, result.Static, result.Dynamic, result.Auto, result.Mutex, result.MutexStd},
		result.Graph: {result.Sequential, result.Static, result.Dynamic, result.Auto, result.Mutex, result.RWMutex},
		result.Map:   {result.Sequential, result.Static, result.Dynamic, result.Auto, result.Mutex, result.RWMutex},
	}
	// posters are the contenders of the posting experiment, on every structure.
	posters = []result.Contender{result.Sequential, result.Static, result.Dynamic, result.Auto, result.Mutex, result.Buffered}
)

// subject builds fresh structures, all in one starting state.
type subject interface {
	concurrent(c result.Contender, clients int) trial
	posting(c result.Contender, clients int) trial
	batched() batchTrial
}

// Progress is told before each measurement how many are done, and the case of
// the next. Nothing is being timed while it runs.
type Progress func(done int, next result.Case)

// Run measures the plan. When ctx ends, it returns the repetitions that every
// contender had finished, in a report marked as interrupted. An error means
// that a structure failed its check.
func (p *Plan) Run(ctx context.Context, progress Progress) (*result.Report, error) {
	return p.run(ctx, progress, p.newSubject)
}

func (p *Plan) newSubject(c result.Case) subject {
	switch c.Structure {
	case result.Queue:
		return newQueueSubject(c, p.seed)
	case result.Map:
		return mapSubject{workload.RandomKeys(c.Size, c.Reads, p.seed)}
	default:
		return newGraphSubject(c, p.input, p.seed)
	}
}

// runner is a plan under way.
type runner struct {
	*Plan
	progress Progress
	done     int
}

func (p *Plan) run(ctx context.Context, progress Progress, newSubject func(result.Case) subject) (*result.Report, error) {
	// Setting GOMAXPROCS to zero only reads it.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	report, proc := p.newReport(), os.DirFS("/proc")
	began := readCoreTime(proc)
	r := runner{Plan: p, progress: progress}
	for _, s := range p.sweeps {
		runtime.GOMAXPROCS(s.Procs)
		points, err := r.measure(ctx, s, newSubject(s.Case))
		if len(points) > 0 {
			report.Results = append(report.Results, result.Result{Case: s.Case, Points: points})
		}
		if err != nil && errors.Is(err, ctx.Err()) {
			report.Interrupted = true
			break
		}
		if err != nil {
			return nil, p.checkFailed(s, err)
		}
	}
	report.Machine.OthersShare = othersShare(began, readCoreTime(proc))
	return report, nil
}

func (r *runner) measure(ctx context.Context, s sweep, sub subject) ([]result.Point, error) {
	if s.Experiment == result.Batches {
		return r.sweepBatches(ctx, s, sub)
	}
	return r.sweepClients(ctx, s, sub)
}

func (p *Plan) checkFailed(s sweep, err error) error {
	return fmt.Errorf("CHECK FAILED: %s, %s workload, %s, size %d, %d procs, seed %d: %w",
		s.Structure, s.Workload, s.Experiment, s.Size, s.Procs, p.seed, err)
}

func (p *Plan) newReport() *result.Report {
	r := &result.Report{
		Machine:  thisMachine(),
		Seed:     p.seed,
		Duration: p.duration,
		Runs:     p.runs,
		Results:  []result.Result{},
	}
	if slices.ContainsFunc(p.sweeps, func(s sweep) bool { return s.Procs > r.Machine.Cores }) {
		r.Notes = append(r.Notes, "Some cases have more procs than the machine has cores: their threads take turns.")
	}
	if in := p.input; in != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: %s, %d vertices, %d edges; loops dropped: %d, repeats merged: %d.",
			in.Name, in.Format, in.Vertices, len(in.Edges), in.Loops, in.Repeats))
		for _, note := range in.Notes {
			r.Notes = append(r.Notes, in.Name+": "+note)
		}
	}
	return r
}

// warmUp is the number of the repetition whose figures are not reported.
const warmUp = 0

// takeTurns gives each contender a turn in each repetition, and returns how many
// repetitions after the warm-up all of them finished. The order rotates, so that
// no contender always goes first.
func (r *runner) takeTurns(ctx context.Context, c result.Case, names []result.Contender,
	turn func(name result.Contender, repetition int) error,
) (int, error) {
	for repetition := range r.runs + 1 {
		for i := range names {
			r.progress(r.done, c)
			name, err := names[(i+repetition)%len(names)], ctx.Err()
			if err == nil {
				err = turn(name, repetition)
			}
			if err != nil {
				return max(repetition-1, 0), fmt.Errorf("%s: %w", name, err)
			}
			r.done++
		}
	}
	return r.runs, nil
}

// scores collects each contender's runs at one point.
type scores map[result.Contender][]result.Run

// rows keeps the first n runs of each contender.
func (s scores) rows(names []result.Contender, n int) []result.Row {
	rows := make([]result.Row, len(names))
	for i, name := range names {
		rows[i] = result.NewRow(name, s[name][:n])
	}
	return rows
}
