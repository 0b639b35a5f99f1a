package workload

// A post has no answer from which a check could learn what it did. So each key or edge is updated by one client alone,
// which knows the answer that each of its updates would have had. If there are more clients than keys or edges, those
// that own none remove something that is never there.

import "github.com/forkbatch/forkbatch/internal/hw"

// Poster adds a client to the run, which hands random keys to push. It does not call the queue itself.
func (r *QueueRun) Poster(id int, push func(key int64)) func() {
	c := r.newClient(id)
	return func() {
		key := randomKey(&c.rng)
		c.ledger.add(uint64(key))
		push(key)
	}
}

// Poster returns one client, which hands its updates to post. The load must have no reads.
func (r *MapRun) Poster(id int, post func(MapOp)) func() {
	s := r.streams[id]
	if s.owned == 0 {
		absent := MapOp{Remove, r.load.key(r.load.span)}
		return func() { post(absent) }
	}
	return func() {
		op, _ := s.Next()
		post(op)
	}
}

// Poster returns one client, which hands its updates to post. The load must have no reads.
func (r *GraphRun) Poster(id int, post func(Op)) func() {
	s, stride := r.streams[id], len(r.streams)
	if len(s.script) > 0 {
		return func() {
			op := s.Next()
			s.Record(op, true)
			post(op)
		}
	}
	// The spare capacity keeps another client's flags off this one's last cache line.
	present := make([]bool, 0, len(r.load.present)/stride+1+len(hw.Pad{}))
	for i := id; i < len(r.load.present); i += stride {
		present = append(present, r.load.present[i])
	}
	if len(present) == 0 {
		return func() { post(Op{Kind: Remove}) } // A graph never has the loop from vertex 0 to itself.
	}
	return func() {
		own, kind := s.rng.IntN(len(present)), Add+Kind(s.rng.IntN(2))
		op := Op{kind, r.load.edges[id+own*stride]}
		s.Record(op, present[own] != (kind == Add))
		present[own] = kind == Add
		post(op)
	}
}
