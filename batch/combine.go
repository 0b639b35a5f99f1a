package batch

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// keptRequests is the most room that a combiner keeps for its next batch.
const keptRequests = 4096

// combine is the paper's combiner code. The caller holds the lock, and self is queued.
func (c *Combiner[In, Out]) combine(self *waiter[call[In, Out]]) {
	var batch chain[call[In, Out]]
	way := c.lead()
	if way == takeTurns {
		batch = c.take(self, nil)
	} else {
		// Auto takes a sequential batch as it finds it, since callers that work between calls would be
		// kept waiting for nothing.
		if way.parallel() || !c.adaptive {
			c.linger(way.parallel())
		}
		batch = c.gather(self)
	}
	if batch.len == 1 && self.call.weight == 1 {
		c.expected = 1 + int(c.waiting.Load())
		self.call.out[0] = c.applyLone(self.call.in[0])
		return
	}

	returned := false
	defer func() {
		if !returned {
			c.abort(recover(), batch, self)
		}
	}()
	c.exclude()
	in, out, weight := c.pack(batch)
	way = c.applyBatch(way, batch, self, in, out, weight)
	c.unpack(batch, in, out)
	returned = true

	c.batched += uint64(weight)
	c.expected = batch.len + int(c.waiting.Load())
	if way.parallel() && batch.len > 1 {
		c.finish(batch, self, expecting)
	} else {
		c.finish(batch, self, 0)
	}
}

// pack lays the batch's requests end to end. A single call's own slices serve as they are.
func (c *Combiner[In, Out]) pack(batch chain[call[In, Out]]) (in []In, out []Out, weight int64) {
	if only := &batch.head.call; batch.len == 1 {
		clear(only.out)
		return only.in, only.out, only.weight
	}
	in = c.in[:0]
	for w := batch.head; w != nil; w = w.next {
		in = append(in, w.call.in...)
		weight += w.call.weight
	}
	return in, slices.Grow(c.out[:0], len(in))[:len(in)], weight
}

// unpack gives each call its answers.
func (c *Combiner[In, Out]) unpack(batch chain[call[In, Out]], in []In, out []Out) {
	if batch.len == 1 {
		return
	}
	rest := out
	for w := batch.head; w != nil; w = w.next {
		rest = rest[copy(w.call.out, rest):]
	}
	if len(in) <= keptRequests {
		clear(in)
		clear(out)
		c.in, c.out = in, out
	} else {
		c.in, c.out = nil, nil
	}
}

// applyBatch applies a batch of more than one ordinary call, and returns the way it took.
func (c *Combiner[In, Out]) applyBatch(way way, batch chain[call[In, Out]], self *waiter[call[In, Out]], in []In, out []Out, weight int64) way {
	bulk := weight > int64(batch.len)
	if c.adaptive && bulk {
		way = bySelf
		if best := c.policy.ways[0]; best.parallel() && c.policy.parallelBulk(weight) && c.crew.limit() > 1 {
			way = best
		}
	}
	one := Stats{Calls: uint64(len(in)), Batches: 1, LargestBatch: len(in), LargestTeam: 1}
	start := wait.Now()
	if way.parallel() {
		c.crew.run(way, batch, self, in, out, weight, &one)
	} else {
		c.alone(in, out)
		one.Sequential = 1
	}
	c.lastBatch = wait.Now() - start
	if bulk {
		c.policy.observeBulk(weight, max(c.lastBatch, one.CombinerWork+one.ClientWork))
	} else {
		c.policy.limit.observe(len(in), hw.RecentProcs(), c.lastBatch)
	}
	wait.Lock(&c.mu)
	c.stats.add(one)
	c.mu.Unlock()
	return way
}
