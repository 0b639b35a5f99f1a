package experiment

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/costmodel"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// ErrOneCore says that the machine cannot measure what the model needs.
var ErrOneCore = errors.New("the model measures hand-overs between cores, and needs at least two")

// ModelPlan measures what the cost model needs, and fits it.
type ModelPlan struct{ *Plan }

// NewModelPlan plans ready-made batches of the hold workload, on one core for
// the work and on all of them for the check. Of o, it uses the duration, the
// runs, the seed and one size.
func NewModelPlan(o Options) (ModelPlan, error) {
	sizes := []int{2, 4, 8, 16, 32, 64, 128, 256, 1024}
	if err := cmp.Or(within("--size", o.Sizes, slices.Max(sizes), maxSize), o.Validate()); err != nil {
		return ModelPlan{}, err
	}
	procs := min(runtime.GOMAXPROCS(0), runtime.NumCPU())
	if procs < 2 {
		return ModelPlan{}, ErrOneCore
	}
	if o.Duration == nil {
		o.Duration = new(200 * time.Millisecond) // nine sizes share it
	}
	p, err := NewPlan(Options{
		Experiments:  []result.Experiment{result.Batches},
		Workloads:    []result.Workload{result.Hold},
		CompareCosts: []time.Duration{0, heavyCost / 10, heavyCost},
		BatchSizes:   sizes,
		Sizes:        o.Sizes,
		Procs:        []int{1, procs},
		Duration:     o.Duration,
		Runs:         o.Runs,
		Seed:         o.Seed,
	})
	return ModelPlan{p}, err
}

// Run is [Plan.Run], with the model added to a report that is complete.
func (p ModelPlan) Run(ctx context.Context, progress Progress) (*result.Report, error) {
	report, err := p.Plan.Run(ctx, progress)
	if err == nil && !report.Interrupted {
		report.Model = costmodel.Fit(costmodel.Measure(), report.Results)
	}
	return report, err
}
