package experiment

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// grid is the value of each axis for which no flag is given.
type grid struct {
	experiments           []result.Experiment
	workloads             []result.Workload
	heaps                 []result.Heap
	clients               []int
	keys, vertices, reads []int
	duration              time.Duration
	runs                  int
}

var paperGrid = grid{
	experiments: []result.Experiment{result.Clients},
	workloads:   []result.Workload{result.Paper, result.Tree, result.Trees},
	heaps:       []result.Heap{result.Binary},
	clients:     []int{1, 2, 4, 8, 16, 32, 64},
	keys:        []int{800_000, 8_000_000},
	vertices:    []int{100_000},
	reads:       []int{50, 80, 100},
	duration:    10 * time.Second,
	runs:        5,
}

// quickGrid takes under 45 seconds. Every run builds its structure and the
// check empties the queue, which the paper's sizes would not leave time for.
func quickGrid(procs int) grid {
	return grid{
		experiments: []result.Experiment{result.Clients, result.Batches, result.Posting},
		workloads:   []result.Workload{result.Paper, result.Hold, result.Tree, result.Uniform},
		heaps:       []result.Heap{result.Binary},
		clients:     []int{1, max(procs, 2), 64},
		keys:        []int{100_000},
		vertices:    []int{100_000},
		reads:       []int{80},
		duration:    40 * time.Millisecond,
		runs:        5,
	}
}

const (
	// heavyCost makes a call cost some tens of hand-overs between cores.
	heavyCost = time.Microsecond
	// batchBudget bounds a default batch size times the cost of a comparison.
	// With some twenty comparisons a call, such a batch takes 20 ms.
	batchBudget = time.Millisecond
)

var defaultBatchSizes = []int{1, 10, 100, 1000, 10_000, 100_000}

// Plan is a list of cases to measure.
type Plan struct {
	sweeps   []sweep
	duration time.Duration
	timing   time.Duration // how long a run of clients goes on, after its calls have been counted, to time some
	runs     int
	seed     uint64
	input    *graphfile.Graph
}

// sweep is a case with its numbers of clients or sizes of batch, ascending.
type sweep struct {
	result.Case
	loads      []int
	contenders []result.Contender
}

// NewPlan crosses the axes of o. It refuses a flag that no case would use.
func NewPlan(o Options) (*Plan, error) {
	if err := errors.Join(o.Validate(), o.validateInput()); err != nil {
		return nil, err
	}
	procs := axis(o.Procs, []int{runtime.GOMAXPROCS(0)})
	g := quickGrid(slices.Max(procs))
	if o.Paper {
		g = paperGrid
	}
	p := &Plan{
		duration: axis(given(o.Duration), given(&g.duration))[0],
		runs:     axis(given(o.Runs), given(&g.runs))[0],
		seed:     o.Seed,
		input:    o.Input,
	}
	if !o.Untimed {
		p.timing = min(p.duration/4, time.Second)
	}
	cases := cross(o.subjects(g), procs, func(c *result.Case, n int) { c.Procs = n })
	// A queue that is only pushed to grows without bound, which only the posting experiment allows for.
	cases = slices.DeleteFunc(cases, func(c result.Case) bool { return c.Workload == result.Push })
	experiments := axis(o.Experiments, g.experiments)
	if slices.Contains(experiments, result.Clients) {
		for _, c := range cross(cases, axis(o.Works, []time.Duration{0}), func(c *result.Case, d time.Duration) { c.Work = d }) {
			c.Experiment = result.Clients
			if names := o.picked(contenders[c.Structure]); len(names) > 0 {
				p.sweeps = append(p.sweeps, sweep{c, axis(o.Clients, g.clients), names})
			}
		}
	}
	parallel := o.picked(backEnds)
	if slices.Contains(experiments, result.Batches) && len(parallel) > 0 {
		for _, c := range cases {
			c.Experiment = result.Batches
			sizes, err := o.batchSizes(c)
			if err != nil {
				return nil, err
			}
			p.sweeps = append(p.sweeps, sweep{c, sizes, append([]result.Contender{result.Sequential}, parallel...)})
		}
	}
	if slices.Contains(experiments, result.Posting) {
		p.sweeps = append(p.sweeps, o.postingSweeps(procs)...)
	}
	if err := p.refuseUnused(o); err != nil {
		return nil, err
	}
	return p, nil
}

// cross returns each case with each value of one more axis.
func cross[T any](cases []result.Case, values []T, set func(*result.Case, T)) []result.Case {
	var crossed []result.Case
	for _, c := range cases {
		for _, v := range values {
			set(&c, v)
			crossed = append(crossed, c)
		}
	}
	return crossed
}

// subjects returns the cases that differ in structure, starting state or calls.
func (o Options) subjects(g grid) []result.Case {
	var queues, graphs, maps []result.Case
	chosen := o.Workloads
	if len(chosen) == 0 {
		chosen = g.workloads
	}
	if o.Structure == result.Map {
		chosen = o.allowedWorkloads() // the paper's grid has none of them
	}
	for _, w := range o.allowedWorkloads() {
		c := []result.Case{{Structure: w.Structure(), Workload: w}}
		switch {
		case !slices.Contains(chosen, w):
		case w.Structure() == result.Graph:
			graphs = append(graphs, c...)
		case w.Structure() == result.Map:
			maps = append(maps, c...)
		default:
			cost := []time.Duration{0}
			if w == result.Hold && len(o.Workloads) == 0 {
				cost[0] = heavyCost
			}
			queues = append(queues, cross(c, axis(o.CompareCosts, cost), func(c *result.Case, d time.Duration) { c.CompareCost = d })...)
		}
	}
	setSize := func(c *result.Case, n int) { c.Size = n }
	queues = cross(queues, axis(o.Sizes, g.keys), setSize)
	queues = cross(queues, axis(o.Heaps, g.heaps), func(c *result.Case, h result.Heap) { c.Heap = h })
	graphs = cross(graphs, axis(o.Sizes, g.vertices), setSize)
	if in := o.Input; in != nil {
		graphs = []result.Case{{Structure: result.Graph, Workload: result.File, Input: in.Name, Size: in.Vertices, Window: o.Window, WindowUnit: o.WindowUnit}}
		if o.Window != 0 {
			graphs[0].Workload = result.Replay
		}
	}
	queried := append(graphs, cross(maps, axis(o.Sizes, g.keys), setSize)...)
	return append(queues, cross(queried, axis(o.Reads, g.reads), func(c *result.Case, n int) { c.Reads = n })...)
}

// batchSizes keeps a batch of the queue to the size of the heap, beyond which
// the parallel applies are not defined.
func (o Options) batchSizes(c result.Case) ([]int, error) {
	tooLarge := func(size int) bool { return c.Structure == result.Queue && size > c.Size }
	if i := slices.IndexFunc(o.BatchSizes, tooLarge); i >= 0 {
		return nil, fmt.Errorf("--batch-size is %d, and the queue holds only %d keys; raise --size", o.BatchSizes[i], c.Size)
	}
	affordable := slices.DeleteFunc(slices.Clone(defaultBatchSizes), func(size int) bool {
		return tooLarge(size) || time.Duration(size)*c.CompareCost > batchBudget
	})
	return axis(o.BatchSizes, affordable), nil
}

func (p *Plan) refuseUnused(o Options) error {
	clients := func(s sweep) bool { return s.Experiment != result.Batches }
	has := func(e result.Experiment) bool {
		return slices.ContainsFunc(p.sweeps, func(s sweep) bool { return s.Experiment == e })
	}
	pushes := slices.Contains(o.Workloads, result.Push)
	switch {
	case pushes && !slices.ContainsFunc(p.sweeps, func(s sweep) bool { return s.Workload == result.Push }):
		return errors.New("--workload push needs the posting experiment, with the quick heap and no --compare-cost")
	case slices.Contains(o.Experiments, result.Posting) && !has(result.Posting):
		return errors.New("--experiment posting needs a mode, mutex or buffered in --contender, and either --reads 0 " +
			"or the queue's push workload with the quick heap and no --compare-cost")
	case pushes && slices.ContainsFunc(o.Experiments, func(e result.Experiment) bool { return !has(e) }):
		return errors.New("--workload push applies only to the posting experiment; give the others a workload too")
	case slices.Contains(o.Experiments, result.Batches) && !has(result.Batches):
		return errors.New("--experiment batches needs static or dynamic in --contender")
	}
	for _, c := range o.Contenders {
		if !slices.ContainsFunc(p.sweeps, func(s sweep) bool { return slices.Contains(s.contenders, c) }) {
			return fmt.Errorf("--contender %s takes no part in any case of this run", c)
		}
	}
	for _, f := range []struct {
		name   string
		values int
		uses   func(sweep) bool
		user   string
	}{
		{"--clients", len(o.Clients), clients, "the experiments clients and posting"},
		{"--work", len(o.Works), clients, "the experiments clients and posting"},
		{"--batch-size", len(o.BatchSizes), func(s sweep) bool { return !clients(s) }, "the batches experiment"},
		{"--compare-cost", len(o.CompareCosts), func(s sweep) bool { return s.Structure == result.Queue }, "the queue"},
		{"--heap", len(o.Heaps), func(s sweep) bool { return s.Structure == result.Queue }, "the queue"},
		{"--reads", len(o.Reads), func(s sweep) bool { return s.Structure != result.Queue }, "the graph and the map"},
		{"--size", len(o.Sizes), func(s sweep) bool { return s.Input == "" }, "generated workloads"},
	} {
		if f.values > 0 && !slices.ContainsFunc(p.sweeps, f.uses) {
			return fmt.Errorf("%s applies to %s, which this run leaves out", f.name, f.user)
		}
	}
	return nil
}

// Steps returns the number of measurements, warm-ups included.
func (p *Plan) Steps() int {
	steps := 0
	for _, s := range p.sweeps {
		if s.Experiment == result.Batches {
			steps += len(s.contenders)
		} else {
			steps += len(s.loads) * len(s.contenders)
		}
	}
	return steps * (p.runs + 1)
}

// Estimate returns the time of all measurements, without set-up and checks.
func (p *Plan) Estimate() time.Duration {
	timed := 0
	for _, s := range p.sweeps {
		if s.Experiment != result.Batches {
			timed += len(s.loads) * len(s.contenders) * (p.runs + 1)
		}
	}
	return time.Duration(p.Steps())*p.duration + time.Duration(timed)*p.timing
}
