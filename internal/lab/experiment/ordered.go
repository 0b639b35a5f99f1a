package experiment

import (
	"errors"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/structures/ordered"
)

// mapSubject builds the ordered maps of one case.
type mapSubject struct{ load workload.MapLoad }

func (s mapSubject) newCore() *btree.Tree[int64, int64] {
	tree := btree.New[int64, int64]()
	tree.SetAll(par.Serial, s.load.Keys, s.load.Values)
	return tree
}

func (s mapSubject) newMap(name result.Contender) *ordered.Map[int64, int64] {
	m := ordered.New[int64, int64](batch.WithMode(modes[name]))
	m.SetAll(s.load.Keys, s.load.Values)
	return m
}

func checkCore(run *workload.MapRun, tree *btree.Tree[int64, int64]) error {
	entries := func(yield func(key, value int64) bool) {
		var scan btree.Scan[int64, int64]
		scan.Start(&tree.View, tree.Select(0), tree.End(), false)
		for keys, values, more := scan.Next(); more; keys, values, more = scan.Next() {
			for i, key := range keys {
				if !yield(key, values[i]) {
					return
				}
			}
		}
	}
	return errors.Join(tree.Check(), run.Check(entries))
}

func (s mapSubject) concurrent(name result.Contender, clients int) (t trial) {
	var m workload.Map
	run := s.load.Start(clients)
	if name.IsLock() {
		tree := s.newCore()
		m, t.check = baseline.NewMap(tree, name == result.RWMutex), func() error { return checkCore(run, tree) }
	} else {
		combined := s.newMap(name)
		m, t.check = combined, func() error { return run.Check(combined.All()) }
		t.stats = withoutFallbacks(combined.Stats)
	}
	t.client = func(id int) func() { return run.Client(m, id) }
	return t
}

func (s mapSubject) posting(name result.Contender, clients int) (t trial) {
	run := s.load.Start(clients)
	switch name {
	case result.Buffered:
		c := &mapChanges{tree: s.newCore()}
		t.client, t.settle = buffered(run.Poster, func(updates []workload.MapOp) {
			c.reset(len(updates))
			for i, op := range updates {
				c.kinds[i], c.keys[i] = op.Kind, op.Key
			}
			c.apply(nil)
		})
		t.check = func() error { return checkCore(run, c.tree) }
	case result.Mutex:
		t = s.concurrent(name, clients)
		t.settle = func() {}
	default:
		m := s.newMap(name)
		t.client, t.settle = unbuffered(run.Poster, func(op workload.MapOp) {
			if op.Kind == workload.Add {
				m.PostSet(op.Key, workload.ValueOf(op.Key))
			} else {
				m.PostDelete(op.Key)
			}
		}), func() { m.Len() }
		t.check, t.stats = func() error { return run.Check(m.All()) }, withoutFallbacks(m.Stats)
	}
	return t
}

// mapChanges is a batch of calls on a tree. A call is its kind and its key, and its answer says whether that was there.
type mapChanges struct {
	tree  *btree.Tree[int64, int64]
	kinds []workload.Kind
	keys  []int64
	found []bool
}

// reset makes space for a batch of the given size, which the caller then fills.
func (c *mapChanges) reset(size int) {
	c.kinds, c.keys, c.found = slices.Grow(c.kinds[:0], size)[:size], slices.Grow(c.keys[:0], size)[:size], slices.Grow(c.found[:0], size)[:size]
}

// apply works in parallel unless loop is nil.
func (c *mapChanges) apply(loop batch.Loop) { c.tree.ChangeEach(loop, c.keys, c, btree.ShareQuick) }

var actions = [...]btree.Action{workload.Query: btree.Keep, workload.Add: btree.Put, workload.Remove: btree.Remove}

// Decide implements [btree.Changes].
func (c *mapChanges) Decide(i int, _ int64, found bool) (int64, btree.Action) {
	c.found[i] = found
	return workload.ValueOf(c.keys[i]), actions[c.kinds[i]]
}

// Removals implements [btree.Changes].
func (c *mapChanges) Removals(indices []int32) (removals int) {
	for _, i := range indices {
		if c.kinds[i] == workload.Remove {
			removals++
		}
	}
	return removals
}

// mapBatches cuts one client's calls into batches.
type mapBatches struct {
	batchLoop[int64, bool]
	changes mapChanges
	run     *workload.MapRun
	there   []bool // for each update, the answer that it should get
	answers uint64
}

func (s mapSubject) batched() batchTrial {
	b := &mapBatches{changes: mapChanges{tree: s.newCore()}, run: s.load.Start(1)}
	apply := batch.FromLoops(func(loop batch.Loop, _ []int64, _ []bool) { b.changes.apply(loop) })
	b.batchLoop = batchLoop[int64, bool]{apply, b.nextBatch}
	return b
}

// nextBatch checks the answers to the last batch, and makes another.
func (b *mapBatches) nextBatch(size int) ([]int64, []bool) {
	stream, c := b.run.Stream(0), &b.changes
	for i, kind := range c.kinds {
		if kind != workload.Query && c.found[i] != b.there[i] {
			stream.Fail(workload.MapOp{Kind: kind, Key: c.keys[i]})
		}
		if c.found[i] {
			b.answers += driver.Mix(uint64(c.keys[i]))
		}
	}
	c.reset(size)
	b.there = b.there[:0]
	for i := range size {
		op, there := stream.Next()
		c.kinds[i], c.keys[i], b.there = op.Kind, op.Key, append(b.there, there)
	}
	return c.keys, c.found
}

func (b *mapBatches) finish() (uint64, error) {
	b.nextBatch(0)
	return b.answers, checkCore(b.run, b.changes.tree)
}
