package experiment

import (
	"cmp"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/structures/pq"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// queueSubject builds the priority queues of one case.
type queueSubject struct {
	load workload.QueueLoad
	cost driver.Work
	heap result.Heap
}

func newQueueSubject(c result.Case, seed uint64) queueSubject {
	newLoad := workload.Uniform
	switch c.Workload {
	case result.Hold:
		newLoad = workload.Hold
	case result.Push:
		newLoad = workload.Pushes
	}
	return queueSubject{newLoad(c.Size, seed), driver.Calibrate(c.CompareCost), c.Heap}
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

// The constructors use the keys' own order when comparisons are free, as a user would.

func (s queueSubject) newQueue(c *comparer, name result.Contender) *pq.Queue[int64] {
	natural, custom := pq.NewBinary[int64], pq.NewBinaryFunc[int64]
	if s.heap == result.Quick {
		natural, custom = pq.New[int64], pq.NewFunc[int64]
	}
	mode := batch.WithMode(modes[name])
	q := natural(mode)
	if s.cost > 0 {
		q = custom(c.compare, mode)
	}
	// Only a closed queue refuses keys, and the check would find them missing.
	_ = q.PushAll(s.load.Keys)
	return q
}

// queueCore is a heap, with applies that fill their first slice with the least keys and then insert their second.
type queueCore struct {
	baseline.PlainHeap
	apply batch.Apply[int64, int64]
}

func (s queueSubject) newCore(c *comparer) queueCore {
	compare, quick := c.compare, quickheap.NewFunc(c.compare)
	if s.cost == 0 {
		compare, quick = cmp.Compare[int64], quickheap.New[int64]()
	}
	var taken []int64
	into := func(take []int64) *[]int64 {
		taken = take[:0]
		return &taken
	}
	if s.heap == result.Quick {
		quick.Reset(s.load.Keys)
		return queueCore{quick, batch.FromLoops(func(loop batch.Loop, take, put []int64) { quick.Exchange(loop, into(take), len(take), put) })}
	}
	h := heap.New(compare)
	h.Reset(s.load.Keys)
	dynamic := heap.NewDynamic(h, wsruntime.Both[int, struct{}])
	return queueCore{h, batch.Apply[int64, int64]{
		Sequential: func(take, put []int64) { h.Sequential(into(take), len(take), put) },
		Dynamic:    func(w *wsruntime.Worker, take, put []int64) { dynamic.Apply(w, into(take), len(take), put) },
		Static: func(p *staticpram.Proc, take, put []int64) {
			if p.ID() == 0 {
				into(take)
			}
			h.Static(p, &taken, len(take), put)
		},
	}}
}

func (s queueSubject) concurrent(name result.Contender, _ int) trial {
	var (
		t trial
		q workload.Queue
		c = new(comparer)
	)
	switch name {
	case result.Mutex:
		q = baseline.NewHeap(s.newCore(c).PlainHeap)
	case result.MutexStd:
		var cost *driver.Work
		if s.cost > 0 {
			cost = &c.cost
		}
		q = baseline.NewStdHeap(s.load.Keys, cost)
	default:
		combined := s.newQueue(c, name)
		q, t.stats = combined, combined.Stats
	}
	run := s.load.Start(q)
	t.client, t.check = run.Client, c.charge(s.cost, run)
	return t
}

// mostPushes ends a run of posted pushes early, since the queue only grows. If it is larger, so are the memory and the
// time of the check, which pops every key. If it is smaller, a run is too few batches to time.
const mostPushes = 1 << 20

// posting relies on the queue to post its pushes by itself, as one from pq.New does.
func (s queueSubject) posting(name result.Contender, _ int) trial {
	t, c := trial{mostCalls: mostPushes}, new(comparer)
	var run *workload.QueueRun
	if name.IsLock() {
		core := s.newCore(c)
		run = s.load.Start(baseline.NewHeap(core.PlainHeap))
		t.client, t.settle = run.Client, func() {}
		if name == result.Buffered {
			t.client, t.settle = buffered(run.Poster, func(keys []int64) { core.apply.Sequential(nil, keys) })
		}
	} else {
		q := s.newQueue(c, name)
		run = s.load.Start(q)
		t.client, t.settle, t.stats = run.Client, func() { q.Len() }, q.Stats
	}
	t.check = run.Check
	return t
}

type queueBatches struct {
	batchLoop[int64, int64]
	source *workload.QueueBatches
	check  func() error
}

func (s queueSubject) batched() batchTrial {
	c := new(comparer)
	core := s.newCore(c)
	run := s.load.Start(baseline.NewHeap(core.PlainHeap))
	source := run.Batches()
	return queueBatches{batchLoop[int64, int64]{core.apply, source.Next}, source, c.charge(s.cost, run)}
}

func (b queueBatches) finish() (uint64, error) { return b.source.Finish(), b.check() }
