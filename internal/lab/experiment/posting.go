package experiment

import (
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// These are the defaults of the posting experiment.
const (
	// postedKeys and postedVertices make each structure at least 4 MB, which no core's level-2 cache holds. If they are
	// larger, building and checking a structure for each run takes most of the default run's time.
	postedKeys     = 500_000
	postedVertices = 100_000
	// ownWork is about what a few updates cost. If it is much smaller, it hides in the noise. If it is much larger,
	// every contender runs at the rate of the work alone.
	ownWork = 200 * time.Nanosecond
)

// postingSweeps returns the cases of the posting experiment. They have no reads, and their queue is that of pq.New in
// the keys' own order, since no other queue posts. A flag that rules those values out leaves the case out.
func (o Options) postingSweeps(procs []int) []sweep {
	g := grid{
		workloads: []result.Workload{result.Push, result.Tree, result.Uniform},
		heaps:     []result.Heap{result.Quick},
		keys:      []int{postedKeys},
		vertices:  []int{postedVertices},
		reads:     []int{0},
	}
	if o.Structure == "" && len(o.Experiments) == 0 {
		// The default run has time to build and check only one large structure.
		g.workloads = []result.Workload{result.Uniform}
	}
	cases := slices.DeleteFunc(o.subjects(g), func(c result.Case) bool {
		return c.Reads > 0 || c.Structure == result.Queue && (c.Workload != result.Push || c.Heap != result.Quick || c.CompareCost > 0)
	})
	cases = cross(cases, procs, func(c *result.Case, n int) { c.Experiment, c.Procs = result.Posting, n })
	cases = cross(cases, axis(o.Works, []time.Duration{0, ownWork}), func(c *result.Case, d time.Duration) { c.Work = d })
	var sweeps []sweep
	if names := o.picked(posters); len(names) > 0 {
		for _, c := range cases {
			sweeps = append(sweeps, sweep{c, axis(o.Clients, []int{max(c.Procs, 2)}), names})
		}
	}
	return sweeps
}

// poster makes the client with the given number, which hands each of its updates to post.
type poster[Update any] func(id int, post func(Update)) (call func())

// unbuffered returns the factory of clients that all hand their updates to post.
func unbuffered[Update any](newClient poster[Update], post func(Update)) func(id int) func() {
	return func(id int) func() { return newClient(id, post) }
}

// buffered returns the factory of clients that each fill a buffer, and then call apply under a lock. It also returns
// the function that applies what they leave in their buffers.
func buffered[Update any](newClient poster[Update], apply func([]Update)) (client func(id int) func(), settle func()) {
	b := baseline.NewBuffered(apply)
	return func(id int) func() { return newClient(id, b.Client()) }, b.Flush
}
