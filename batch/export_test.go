package batch

import "math"

// StartNearWrap sets every counter of an unused Combiner just short of wrapping.
func (c *Combiner[In, Out]) StartNearWrap() {
	c.state.Store(math.MaxUint64&^(tick-1) - 20*tick)
	c.endTurn()
	c.batched = math.MaxUint64 - 20
	c.crew.epoch.Store(math.MaxUint32 - 3)
	r := newReaders()
	for i := range r.stripes {
		r.stripes[i].begun.Store(math.MaxUint64 - 5)
		r.stripes[i].ended.Store(math.MaxUint64 - 5)
	}
	c.readers.Store(r)
}
