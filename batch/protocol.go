package batch

// This file is the protocol of the paper's section 3.2, with the combiner and client code of section 3.3.
// The combining data structure is in internal/lock.

import (
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
)

// execute is the paper's execute. It reports whether r was applied, and not withdrawn.
func (c *Combiner[In, Out]) execute(r *request[In, Out]) (applied bool) {
	status := c.lock.Add(r) // addRequest
	for {
		switch status {
		case lock.Combiner:
			c.combinerCode(r)
			return true
		case lock.Initial:
			if c.heavy.Load() {
				c.lock.StandBy(r)
			}
		case lock.Started:
			c.clientCode(r)
		case lock.Finished:
			return true
		case lock.Withdrawn:
			return false
		}
		status = c.lock.Await(r)
	}
}

// combinerCode serves one batch, which holds the combiner's own request.
func (c *Combiner[In, Out]) combinerCode(own *request[In, Out]) {
	way := c.chooseWay(false)
	batch := c.getRequests(own, way)

	applied := false
	defer func() {
		if !applied {
			c.fail(recover(), batch)
		}
	}()
	all := c.space.pack(batch)
	took := c.applyBatch(all, batch, own) // Static and Dynamic make clients Started
	c.space.unpack(all, batch)
	applied = true

	// release, which makes clients Finished
	if way == policy.Disperse {
		c.heavy.Store(false)
		c.lock.Disperse(batch, own)
	} else {
		c.lock.Release(batch, own, took, c.heavy.Load())
	}
}

// clientCode is a client's work on its batch: as a process of the team, or as a thief.
func (c *Combiner[In, Out]) clientCode(r *request[In, Out]) {
	if woke := c.helpers.help(r.Call.batch, r); !woke && c.heavy.Load() {
		c.lock.StayOn(r)
	}
}

// getRequests returns the combiner's batch. In a turn, that is its own request alone.
func (c *Combiner[In, Out]) getRequests(own *request[In, Out], way policy.Way) requests[In, Out] {
	if way == policy.Turns {
		c.heavy.Store(false)
		return c.lock.Take(own, 0)
	}
	if c.heavy.Load() {
		c.lock.Linger()
	}
	return c.lock.Take(own, c.gathering.Limit())
}
