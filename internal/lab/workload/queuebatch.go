package workload

import "slices"

// QueueBatches makes a run's calls as ready-made batches.
type QueueBatches struct {
	client    *queueClient
	mix       queueMix
	take, put []int64
	ahead     int // pushes less pops so far: 0 or 1
	answers   digest
}

// Batches adds a source of ready-made batches to the run, in place of clients.
func (r *QueueRun) Batches() *QueueBatches {
	return &QueueBatches{client: r.newClient(0), mix: r.load.mix}
}

// Next returns a batch of size calls, half of each kind unless the load only pushes: room
// for the keys to take, and the keys to put. On hold, those follow from the keys last taken.
// The batch before it must have been applied.
func (b *QueueBatches) Next(size int) (take, put []int64) {
	b.settle()
	c := b.client
	takes := (size + b.ahead) / 2
	b.ahead += size - 2*takes
	if b.mix == pushMix {
		takes, b.ahead = 0, 0
	}
	b.put = b.put[:0]
	for i := range size - takes {
		key := randomKey(&c.rng)
		if b.mix == holdMix {
			if i < len(b.take) {
				c.key = b.take[i]
			}
			key += c.key
		}
		c.ledger.add(uint64(key))
		b.put = append(b.put, key)
	}
	b.take = slices.Grow(b.take[:0], takes)[:takes]
	return b.take, b.put
}

// Finish accounts for the last batch, and returns a fingerprint of all answers.
func (b *QueueBatches) Finish() uint64 {
	b.settle()
	b.take = nil
	return uint64(b.answers)
}

func (b *QueueBatches) settle() {
	c := b.client
	for i, key := range b.take {
		if i > 0 && key < c.key {
			c.err = errOrder(key, c.key)
		}
		c.key = key
		c.ledger.remove(uint64(key))
		b.answers.append(uint64(key))
	}
}
