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
	"github.com/forkbatch/forkbatch/structures/pq"
)

// mapSubject builds the ordered maps of one case.
type mapSubject struct{ load workload.MapLoad }

func (s mapSubject) newCore() *btree.Tree[int64, int64] {
	tree := btree.New[int64, int64]()
	tree.SetAll(par.Serial, s.load.Keys, s.load.Values)
	return tree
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
		combined := ordered.New[int64, int64](batch.WithMode(modes[name]))
		combined.SetAll(s.load.Keys, s.load.Values)
		m, t.check = combined, func() error { return run.Check(combined.All()) }
		t.stats = func() pq.Stats { return pq.Stats{Stats: combined.Stats()} }
	}
	t.client = func(id int) func() { return run.Client(m, id) }
	return t
}

// mapBatches cuts one client's calls into batches. A call is its key, and its answer says whether that was there.
type mapBatches struct {
	batchLoop[int64, bool]
	tree         *btree.Tree[int64, int64]
	run          *workload.MapRun
	kinds        []workload.Kind
	keys         []int64
	there, found []bool
	answers      uint64
}

func (s mapSubject) batched() batchTrial {
	b := &mapBatches{tree: s.newCore(), run: s.load.Start(1)}
	apply := batch.FromLoops(func(loop batch.Loop, keys []int64, _ []bool) { b.tree.ChangeEach(loop, keys, b, btree.ShareQuick) })
	b.batchLoop = batchLoop[int64, bool]{apply, b.nextBatch}
	return b
}

var actions = [...]btree.Action{workload.Query: btree.Keep, workload.Add: btree.Put, workload.Remove: btree.Remove}

func (b *mapBatches) Decide(i int, _ int64, found bool) (int64, btree.Action) {
	b.found[i] = found
	return workload.ValueOf(b.keys[i]), actions[b.kinds[i]]
}

func (b *mapBatches) Removals(indices []int32) (removals int) {
	for _, i := range indices {
		if b.kinds[i] == workload.Remove {
			removals++
		}
	}
	return removals
}

// nextBatch checks the answers to the last batch, and makes another.
func (b *mapBatches) nextBatch(size int) ([]int64, []bool) {
	stream := b.run.Stream(0)
	for i, kind := range b.kinds {
		if kind != workload.Query && b.found[i] != b.there[i] {
			stream.Fail(workload.MapOp{Kind: kind, Key: b.keys[i]})
		}
		if b.found[i] {
			b.answers += driver.Mix(uint64(b.keys[i]))
		}
	}
	b.kinds, b.keys, b.there = b.kinds[:0], b.keys[:0], b.there[:0]
	for range size {
		op, there := stream.Next()
		b.kinds, b.keys, b.there = append(b.kinds, op.Kind), append(b.keys, op.Key), append(b.there, there)
	}
	b.found = slices.Grow(b.found[:0], size)[:size]
	return b.keys, b.found
}

func (b *mapBatches) finish() (uint64, error) {
	b.nextBatch(0)
	return b.answers, checkCore(b.run, b.tree)
}
