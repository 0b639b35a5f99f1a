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

var (
	modelBatches = []int{2, 4, 8, 16, 32, 64, 128, 256, costmodel.Probe, 1024}
	modelClients = []int{64, 1024}
	modelWorks   = []time.Duration{0, ownWork, 4 * ownWork}
)

// ModelPlan measures what the cost model needs, and fits it. Its Plan is what the model is checked against.
type ModelPlan struct{ *Plan }

// NewModelPlan plans all three experiments for every structure. Of o, it uses the duration, the runs, the seed and one size.
func NewModelPlan(o Options) (ModelPlan, error) {
	if err := cmp.Or(within("--size", o.Sizes, slices.Max(modelBatches), maxSize), o.Validate()); err != nil {
		return ModelPlan{}, err
	}
	procs := min(runtime.GOMAXPROCS(0), runtime.NumCPU())
	if procs < 2 {
		return ModelPlan{}, ErrOneCore
	}
	if o.Duration == nil {
		o.Duration = new(200 * time.Millisecond) // ten sizes share it
	}
	posting := Options{
		Experiments: []result.Experiment{result.Posting},
		Contenders:  []result.Contender{result.Static, result.Dynamic, result.Mutex, result.Buffered},
		Works:       modelWorks,
		Sizes:       o.Sizes,
	}
	p, err := NewPlan(Options{
		Experiments:  []result.Experiment{result.Clients, result.Batches},
		Workloads:    []result.Workload{result.Paper, result.Hold, result.Tree, result.Uniform},
		Contenders:   []result.Contender{result.Sequential, result.Static, result.Dynamic, result.Mutex},
		CompareCosts: []time.Duration{0, heavyCost / 10, heavyCost},
		BatchSizes:   modelBatches,
		Clients:      modelClients,
		Sizes:        o.Sizes,
		Procs:        []int{procs},
		Duration:     o.Duration,
		Runs:         o.Runs,
		Seed:         o.Seed,
		Untimed:      true,
	})
	if err != nil {
		return ModelPlan{}, err
	}
	// Only hold has costly comparisons. It goes first, for scripts that take the first entry that matches a cost.
	p.sweeps = slices.DeleteFunc(p.sweeps, func(s sweep) bool { return s.Workload == result.Paper && s.CompareCost > 0 })
	slices.SortStableFunc(p.sweeps, func(a, b sweep) int { return cmp.Compare(a.modelRank(), b.modelRank()) })
	p.sweeps = append(p.sweeps, posting.postingSweeps([]int{procs})...)
	return ModelPlan{p}, nil
}

func (s sweep) modelRank() int {
	if s.Workload == result.Hold {
		return 0
	}
	return 1
}

// profiled returns a sweep for each subject of the model, with the sizes of batch to profile.
func (p *Plan) profiled() []sweep {
	var sweeps []sweep
	for _, s := range p.sweeps {
		switch {
		case s.Experiment == result.Batches:
			sweeps = append(sweeps, s)
		case s.Experiment == result.Posting && s.Work == 0:
			s.loads = []int{costmodel.PostBatch}
			sweeps = append(sweeps, s)
		}
	}
	return sweeps
}

// Steps returns the number of measurements, warm-ups included.
func (p ModelPlan) Steps() int {
	return p.Plan.Steps() + len(p.profiled())*len(backEnds)*(p.runs+1)
}

// Estimate returns the time of all measurements, without set-up and checks.
func (p ModelPlan) Estimate() time.Duration { return time.Duration(p.Steps()) * p.duration }

// Run is [Plan.Run], with the model added to a report that is complete.
func (p ModelPlan) Run(ctx context.Context, progress Progress) (*result.Report, error) {
	report, err := p.Plan.Run(ctx, progress)
	if err != nil || report.Interrupted {
		return report, err
	}
	in, err := (&runner{Plan: p.Plan, progress: progress, done: p.Plan.Steps()}).measureInputs(ctx)
	switch {
	case err == nil:
		report.Model = costmodel.Fit(in, report.Results)
	case errors.Is(err, ctx.Err()):
		report.Interrupted = true
	default:
		return nil, err
	}
	return report, nil
}

func (r *runner) measureInputs(ctx context.Context) (in costmodel.Inputs, err error) {
	for _, s := range r.profiled() {
		profiles, err := r.sweepProfiles(ctx, s, r.newSubject(s.Case))
		if err != nil {
			return in, r.checkFailed(s, err)
		}
		if s.Experiment == result.Posting {
			in.PostProfiles = append(in.PostProfiles, profiles...)
		} else {
			in.Profiles = append(in.Profiles, profiles...)
		}
	}
	in.Costs = costmodel.Measure()
	return in, nil
}
