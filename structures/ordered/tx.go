package ordered

import (
	"iter"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Atomically calls f once, and makes all that f reads and changes through tx one step: no other call sees a part of it, or
// comes between. If f returns an error, its changes are undone, and Atomically returns that error. If f panics, they are
// undone, and Atomically alone panics with a [*batch.PanicError]. Atomically panics if f is nil.
//
// f holds up every other call, and may run on another caller's goroutine. It must use the map only through tx: a call of the
// map itself may wait for ever, and a post that does return is not undone. Nor is a change to what a value points to.
func (m *Map[K, V]) Atomically(f func(tx *Tx[K, V]) error) error {
	if f == nil {
		panic("ordered: Atomically with a nil function")
	}
	x := m.newExtra()
	x.steps = f
	m.do(request[K, V]{kind: transact, more: withExtra(x)}, 1)
	err := x.err
	m.recycle(x)
	return err
}

// Tx is the map as the function given to [Map.Atomically] sees it, with that function's own changes. It is for one goroutine
// at a time. Once the function has returned, its methods and its iterators panic.
//
// An iterator sees the keys as they were when its loop began, so the loop's body may set and delete them.
type Tx[K, V any] struct {
	inner Map[K, V]
	log   *[]former[K, V] // nil once the function has returned
}

// former is what a key was before a transaction changed it.
type former[K, V any] struct {
	key     K
	value   V
	present bool
}

// transact calls x.steps, and undoes them if they fail. It returns their panic, if any.
func (s *state[K, V]) transact(x *extra[K, V]) *batch.PanicError {
	// The log is borrowed, but the Tx is new: one that was used again could not tell that a caller had kept it.
	pool := scratch.PoolOf[[]former[K, V]]()
	log := pool.Get()
	tx := &Tx[K, V]{log: log}
	tx.inner = Map[K, V]{state: s, tx: tx}
	failure := fault.Try(func() { x.err = x.steps(tx) })
	tx.log = nil
	if failure != nil || x.err != nil {
		s.undo(*log)
	}
	clear(*log)
	*log = scratch.Resize(*log, len(*log))[:0]
	pool.Put(log)
	return failure
}

func (s *state[K, V]) undo(log []former[K, V]) {
	for i := len(log) - 1; i >= 0; i-- {
		if f := &log[i]; f.present {
			s.tree.Set(f.key, f.value)
		} else {
			s.tree.Delete(f.key)
		}
	}
}

// open returns the map's state, or panics if the transaction has ended.
func (tx *Tx[K, V]) open() *state[K, V] {
	if tx.log == nil {
		panic("ordered: a Tx is used outside the function that Atomically gave it to")
	}
	return tx.inner.state
}

func (tx *Tx[K, V]) queries() *Map[K, V] {
	tx.open()
	return &tx.inner
}

// seek returns the place of key. It panics as the map's own calls do on a key that they refuse.
func (tx *Tx[K, V]) seek(key K) (*btree.Tree[K, V], btree.Cursor[K]) {
	s := tx.open()
	if s.family.compare == nil {
		return s.tree, s.tree.Seek(key)
	}
	var refusal *batch.PanicError
	c := s.seekVetting(&s.tree.View, key, &refusal)
	raise(refusal)
	return s.tree, c
}

// Get is [Map.Get].
func (tx *Tx[K, V]) Get(key K) (V, bool) {
	t, c := tx.seek(key)
	return t.Value(c)
}

// Set is [Map.Set].
func (tx *Tx[K, V]) Set(key K, value V) {
	t, c := tx.seek(key)
	tx.inner.state.forgetPostedType()
	tx.record(c, key)
	t.Edit().Put(c, key, value)
}

// Delete is [Map.Delete].
func (tx *Tx[K, V]) Delete(key K) bool {
	t, c := tx.seek(key)
	if c.Found() {
		tx.record(c, key)
	}
	return t.Edit().Remove(c)
}

// record logs what key, whose place is c, is now.
func (tx *Tx[K, V]) record(c btree.Cursor[K], key K) {
	value, present := tx.inner.state.tree.Value(c)
	if present {
		key = c.Key() // which may differ from an equal one
	}
	*tx.log = append(*tx.log, former[K, V]{key, value, present})
}

// Len is [Map.Len].
func (tx *Tx[K, V]) Len() int { return tx.queries().Len() }

// Min is [Map.Min].
func (tx *Tx[K, V]) Min() (K, V, bool) { return tx.queries().Min() }

// Max is [Map.Max].
func (tx *Tx[K, V]) Max() (K, V, bool) { return tx.queries().Max() }

// Floor is [Map.Floor].
func (tx *Tx[K, V]) Floor(key K) (K, V, bool) { return tx.queries().Floor(key) }

// Ceiling is [Map.Ceiling].
func (tx *Tx[K, V]) Ceiling(key K) (K, V, bool) { return tx.queries().Ceiling(key) }

// Rank is [Map.Rank].
func (tx *Tx[K, V]) Rank(key K) int { return tx.queries().Rank(key) }

// Select is [Map.Select].
func (tx *Tx[K, V]) Select(rank int) (K, V, bool) { return tx.queries().Select(rank) }

// Count is [Map.Count].
func (tx *Tx[K, V]) Count(lo, hi K) int { return tx.queries().Count(lo, hi) }

// Total is [Map.Total].
func (tx *Tx[K, V]) Total() (V, bool) { return tx.queries().Total() }

// TotalRange is [Map.TotalRange].
func (tx *Tx[K, V]) TotalRange(lo, hi K) (V, bool) { return tx.queries().TotalRange(lo, hi) }

// All is [Map.All].
func (tx *Tx[K, V]) All() iter.Seq2[K, V] { return tx.queries().All() }

// Backward is [Map.Backward].
func (tx *Tx[K, V]) Backward() iter.Seq2[K, V] { return tx.queries().Backward() }

// Range is [Map.Range].
func (tx *Tx[K, V]) Range(lo, hi K) iter.Seq2[K, V] { return tx.queries().Range(lo, hi) }

// RangeBackward is [Map.RangeBackward].
func (tx *Tx[K, V]) RangeBackward(lo, hi K) iter.Seq2[K, V] {
	return tx.queries().RangeBackward(lo, hi)
}

// Ascend is [Map.Ascend].
func (tx *Tx[K, V]) Ascend(from K) iter.Seq2[K, V] { return tx.queries().Ascend(from) }

// Descend is [Map.Descend].
func (tx *Tx[K, V]) Descend(from K) iter.Seq2[K, V] { return tx.queries().Descend(from) }
