package experiment

import (
	"cmp"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// queueSubject builds the priority queues of one case.
type queueSubject struct {
	load workload.QueueLoad
	cost driver.Work
}

func newQueueSubject(c result.Case, seed uint64) queueSubject {
	newLoad := workload.Uniform
	if c.Workload == result.Hold {
		newLoad = workload.Hold
	}
	return queueSubject{newLoad(c.Size, seed), driver.Calibrate(c.CompareCost)}
}

// comparer orders keys at a cost. The cost is zero during set-up and checks,
// and changes only while no call is under way.
type comparer struct {
	_    hw.Pad
	cost driver.Work
	_    hw.Pad
}

func (c *comparer) compare(a, b int64) int {
	c.cost.Do()
	return cmp.Compare(a, b)
}

// charge turns the cost on, and returns run's check with the cost turned off.
func (c *comparer) charge(cost driver.Work, run *workload.QueueRun) (check func() error) {
	c.cost = cost
	return func() error {
		c.cost = 0
		return run.Check()
	}
}

// newHeap uses the keys' own order when comparisons are free, as a user would.
func (s queueSubject) newHeap(c *comparer) *heap.Heap[int64] {
	h := heap.New[int64]()
	if s.cost > 0 {
		h = heap.NewFunc(c.compare)
	}
	h.PushAll(s.load.Keys)
	return h
}

func (s queueSubject) concurrent(name result.Contender, _ int) trial {
	var (
		t trial
		q workload.Queue
		c = new(comparer)
	)
	switch name {
	case result.Mutex:
		q = baseline.NewHeap(s.newHeap(c))
	case result.MutexStd:
		var cost *driver.Work
		if s.cost > 0 {
			cost = &c.cost
		}
		q = baseline.NewStdHeap(s.load.Keys, cost)
	default:
		mode := batch.WithMode(modes[name])
		combined := pq.New[int64](mode)
		if s.cost > 0 {
			combined = pq.NewFunc(c.compare, mode)
		}
		// Only a closed queue refuses keys, and the check would find them missing.
		_ = combined.PushAll(s.load.Keys)
		q, t.stats = combined, combined.Stats
	}
	run := s.load.Start(q)
	t.client, t.check = run.Client, c.charge(s.cost, run)
	return t
}

type queueBatches struct {
	batchLoop[int64, int64]
	source *workload.QueueBatches
	check  func() error
}

func (s queueSubject) batched() batchTrial {
	c := new(comparer)
	h := s.newHeap(c)
	run := s.load.Start(baseline.NewHeap(h))
	source := run.Batches()
	return queueBatches{batchLoop[int64, int64]{batch.Apply[int64, int64]{Sequential: h.Sequential, Static: h.Static, Dynamic: h.Dynamic}, source.Next}, source, c.charge(s.cost, run)}
}

func (b queueBatches) finish() (uint64, error) { return b.source.Finish(), b.check() }
