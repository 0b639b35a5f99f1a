package workload

import (
	"fmt"
	"iter"
	"slices"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// Map is the ordered map under test.
type Map interface {
	Get(key int64) (int64, bool)
	Set(key, value int64)
	Delete(key int64) bool
}

// MapOp is one call on a [Map]. A key's value is always ValueOf(key).
type MapOp struct {
	Kind Kind
	Key  int64
}

// ValueOf returns the value that a workload gives key.
func ValueOf(key int64) int64 { return ^key }

// MapLoad is a starting state and a mix of calls for an ordered map.
type MapLoad struct {
	// Keys and Values are what the map holds at first. They must not be modified.
	Keys, Values []int64
	span, reads  int
	seed         uint64
}

// RandomKeys returns a workload on twice size keys, of which every other is there at first. The given percentage of
// calls get a random one, and the rest set or delete one with equal chance.
func RandomKeys(size, reads int, seed uint64) MapLoad {
	l := MapLoad{span: 2 * size, reads: reads, seed: seed}
	for i := range size {
		l.Keys = append(l.Keys, l.key(2*i))
	}
	// Every run builds a map from the keys, which is quicker if they are in order.
	slices.Sort(l.Keys)
	for _, key := range l.Keys {
		l.Values = append(l.Values, ValueOf(key))
	}
	return l
}

// key scatters the numbers of the keys, so that no client's keys are close together.
func (l *MapLoad) key(number int) int64 {
	return int64(driver.Mix(driver.Mix(l.seed) + uint64(number)))
}

// MapRun is one use of one map.
type MapRun struct {
	load    MapLoad
	streams []*MapStream
}

// Start begins a run of the given number of clients, on a map that holds l.Keys. Each key is updated by one client
// alone, who therefore knows whether it is there.
func (l MapLoad) Start(clients int) *MapRun {
	r := &MapRun{load: l}
	for id := range clients {
		s := &MapStream{load: &r.load, rng: driver.NewRand(l.seed, id), id: id, stride: clients}
		s.owned = (l.span - id + clients - 1) / clients
		s.changed = make([]uint64, (s.owned+63)/64+8)
		r.streams = append(r.streams, s)
	}
	return r
}

// Stream returns the calls of one client, for a caller that applies them itself.
func (r *MapRun) Stream(id int) *MapStream { return r.streams[id] }

// Client returns one client, which calls m.
func (r *MapRun) Client(m Map, id int) func() {
	s := r.streams[id]
	return func() {
		switch op, there := s.Next(); op.Kind {
		case Query:
			if value, found := m.Get(op.Key); found && value != ValueOf(op.Key) {
				s.Fail(op)
			}
		case Add:
			m.Set(op.Key, ValueOf(op.Key))
		case Remove:
			if m.Delete(op.Key) != there {
				s.Fail(op)
			}
		}
	}
}

// MapStream is the endless sequence of one client's calls.
type MapStream struct {
	load              *MapLoad
	rng               driver.Rand
	id, stride, owned int      // it owns the keys numbered id, id+stride, and so on
	changed           []uint64 // a bit for each of those that is not as it began, and a cache line to spare
	err               error
	_                 hw.Pad
}

func (s *MapStream) holds(own int) bool {
	return (s.id+own*s.stride)%2 == int(s.changed[own/64]>>(own%64)&1)
}

// Next returns the next call and, for an update, whether its key is there before it.
func (s *MapStream) Next() (op MapOp, there bool) {
	draw := s.rng.IntN(200)
	if draw < 2*s.load.reads || s.owned == 0 {
		return MapOp{Query, s.load.key(s.rng.IntN(s.load.span))}, false
	}
	own := s.rng.IntN(s.owned)
	op, there = MapOp{Add + Kind(draw&1), s.load.key(s.id + own*s.stride)}, s.holds(own)
	if there != (op.Kind == Add) {
		s.changed[own/64] ^= 1 << (own % 64)
	}
	return op, there
}

// Fail records a wrong answer.
func (s *MapStream) Fail(op MapOp) {
	s.err = fmt.Errorf("the map gave a wrong answer for the key %d", op.Key)
}

// Check fails unless every answer was right, and the map's entries are in order and are those that the updates imply.
func (r *MapRun) Check(entries iter.Seq2[int64, int64]) error {
	var want, got ledger
	for _, s := range r.streams {
		if s.err != nil {
			return s.err
		}
		for own := range s.owned {
			if s.holds(own) {
				want.add(uint64(r.load.key(s.id + own*s.stride)))
			}
		}
	}
	var last int64
	for key, value := range entries {
		switch {
		case got.count > 0 && key <= last:
			return fmt.Errorf("the map is out of order: %d came after %d", key, last)
		case value != ValueOf(key):
			return fmt.Errorf("the map has a wrong value for the key %d", key)
		}
		got.add(uint64(key))
		last = key
	}
	if got != want {
		return fmt.Errorf("the map's %d keys are not the %d that its updates imply", got.count, want.count)
	}
	return nil
}
