// Package experiment sets static against dynamic combining, and both against
// locks, after "Parallel Combining: Benefits of Explicit Synchronization".
//
// [NewPlan] expands options into cases, and [Plan.Run] measures them. Running
// sets GOMAXPROCS, so a process runs one plan at a time.
package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// Options are the command's flags, and errors call them by those names. What is
// nil takes its default, or under Paper the paper's value.
type Options struct {
	// Structure restricts the plan to one structure, unless it is empty.
	Structure   result.Structure
	Paper       bool
	Experiments []result.Experiment
	Workloads   []result.Workload
	Heaps       []result.Heap
	// Contenders picks some of them. Ready-made batches always have Sequential, which speed-ups are over.
	Contenders []result.Contender

	Clients, BatchSizes, Procs, Sizes, Reads []int
	CompareCosts, Works                      []time.Duration

	Duration *time.Duration
	Runs     *int
	Seed     uint64
	// Untimed leaves out the phase of each run in which latencies are sampled.
	Untimed bool

	// Input gives the graph its vertices and edges.
	Input *graphfile.Graph
	// Window, unless it is zero, replays Input's events as a sliding window.
	Window int64
	// WindowUnit is the unit of Window, or zero if it is unknown.
	WindowUnit time.Duration
}

// These bounds catch a slip of the keyboard before it exhausts the machine.
const (
	maxClients = 1 << 16
	maxProcs   = 1 << 10
	maxSize    = 100_000_000
	maxRuns    = 1000
	// maxCost also bounds how long one batch can keep Ctrl-C waiting.
	maxCost = time.Millisecond
	maxWork = time.Second
)

// Validate checks all that it can without Input, so that a bad flag is reported
// before a large file is read.
func (o Options) Validate() error {
	return errors.Join(
		among("--experiment", o.Experiments, result.Clients, result.Batches, result.Posting),
		among("--workload", o.Workloads, o.allowedWorkloads()...),
		among("--heap", o.Heaps, result.Binary, result.Quick),
		among("--contender", o.Contenders, o.allowedContenders()...),
		within("--clients", o.Clients, 1, maxClients),
		within("--batch-size", o.BatchSizes, 1, maxSize),
		within("--procs", o.Procs, 1, maxProcs),
		within("--size", o.Sizes, 2, maxSize),
		within("--reads", o.Reads, 0, 100),
		within("--compare-cost", o.CompareCosts, 0, maxCost),
		within("--work", o.Works, 0, maxWork),
		within("--duration", given(o.Duration), time.Millisecond, time.Hour),
		within("--runs", given(o.Runs), 1, maxRuns),
	)
}

func (o Options) allowedWorkloads() []result.Workload {
	all := []result.Workload{result.Paper, result.Hold, result.Push, result.Tree, result.Trees, result.Uniform}
	return slices.DeleteFunc(all, func(w result.Workload) bool { return !o.includes(w.Structure()) })
}

func (o Options) allowedContenders() []result.Contender {
	if o.Structure != "" {
		return append(slices.Clone(contenders[o.Structure]), result.Buffered)
	}
	return append(slices.Clone(contenders[result.Queue]), result.RWMutex, result.Buffered)
}

// picked returns those of all that were asked for.
func (o Options) picked(all []result.Contender) []result.Contender {
	return slices.DeleteFunc(slices.Clone(all), func(c result.Contender) bool {
		return len(o.Contenders) > 0 && !slices.Contains(o.Contenders, c)
	})
}

func (o Options) includes(s result.Structure) bool { return o.Structure == "" || o.Structure == s }

func (o Options) validateInput() error {
	switch in := o.Input; {
	case in == nil && o.Window != 0:
		return errors.New("--window needs --input")
	case in == nil:
		return nil
	case len(in.Edges) == 0:
		return fmt.Errorf("%s has no edges to add and remove", in.Name)
	case o.Window != 0 && len(in.Events) == 0:
		return fmt.Errorf("--window needs times, and %s has none; --time-column names their column", in.Name)
	case slices.ContainsFunc(o.Workloads, func(w result.Workload) bool { return w.Structure() == result.Graph }):
		return errors.New("--input replaces the workloads tree and trees; give one or the other")
	}
	return nil
}

func within[T cmp.Ordered](flag string, values []T, low, high T) error {
	for _, v := range values {
		if v < low || v > high {
			return fmt.Errorf("%s is %v; want %v to %v", flag, v, low, high)
		}
	}
	return nil
}

func among[T ~string](flag string, values []T, allowed ...T) error {
	for _, v := range values {
		if !slices.Contains(allowed, v) {
			return fmt.Errorf("%s is %q; want one of %v", flag, v, allowed)
		}
	}
	return nil
}

// given is the list of a flag that takes one value.
func given[T int | time.Duration](value *T) []T {
	if value == nil {
		return nil
	}
	return []T{*value}
}

// axis returns the first of the choices that has values, sorted and distinct.
func axis[T cmp.Ordered](choices ...[]T) []T {
	for _, values := range choices {
		if len(values) > 0 {
			return slices.Compact(slices.Sorted(slices.Values(values)))
		}
	}
	return nil
}
