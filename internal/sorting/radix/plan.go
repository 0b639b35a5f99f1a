package radix

// A bucket's blocks go to the whole blocks, or slots, that lie inside it. That may be one too few, and then one
// block is set aside. Each slot is filled from at most one other, so the moves form paths and cycles, which are cut
// into routes that can be followed in parallel.

import "github.com/forkbatch/forkbatch/internal/scratch"

// routeMoves is the greatest number of moves in a route. If it is larger, there are fewer routes to run in parallel. If
// it is smaller, more blocks must be saved, because each cut between two routes needs a copy of one.
const routeMoves = 256

// unfilled is the source of a slot that needs no move.
const unfilled = -1

// Plan finishes the distribution of a slice whose stripes have been read. After Forget, it can be used again.
type Plan[E any] struct {
	// Starts has the start of each bucket, and then the end of the slice.
	Starts []int

	items   []E
	stripes []*Stripe[E]
	blocks  [MaxBuckets]int // that go to a bucket's slots
	aside   [MaxBuckets][]E
	saved   []E // copies of the blocks that are set aside or end a route

	source []int  // by slot
	wanted []bool // by slot: its block has still to move
	slots  []int  // of all routes
	routes []route[E]
}

// route fills each of its slots from the next, and the last from a saved block if it has one.
type route[E any] struct {
	slots []int
	last  []E
}

func (p *Plan[E]) slot(i int) []E { return p.items[i*BlockLen[E]():][:BlockLen[E]()] }

// firstSlot returns the first slot that begins at or after the start of a bucket.
func (p *Plan[E]) firstSlot(bucket int) int {
	return (p.Starts[bucket] + BlockLen[E]() - 1) / BlockLen[E]()
}

// save copies the block in a slot to p.saved, and returns the copy.
func (p *Plan[E]) save(slot int) []E {
	p.saved = append(p.saved, p.slot(slot)...)
	return p.saved[len(p.saved)-BlockLen[E]():]
}

// Make plans the moves. The stripes cover items, in order, and each begins at a slot.
func (p *Plan[E]) Make(items []E, stripes []*Stripe[E], buckets int) {
	p.items, p.stripes = items, stripes
	p.saved, p.slots, p.routes = p.saved[:0], p.slots[:0], p.routes[:0]
	p.placeBuckets(buckets)
	p.assignSlots()
	// Paths begin at slots that hold nothing that is wanted. What is left after them is cycles.
	for slot, source := range p.source {
		if source != unfilled && !p.wanted[slot] {
			p.walk(slot)
		}
	}
	for slot := range p.source {
		if p.source[slot] != unfilled {
			p.walk(slot)
		}
	}
}

// Forget drops the plan's pointers to the items, and its copies of them.
func (p *Plan[E]) Forget() {
	p.items, p.stripes = nil, nil
	clear(p.aside[:])
	clear(p.saved[:cap(p.saved)])
	clear(p.routes)
}

// placeBuckets computes Starts from the stripes' full blocks and buffers. It leaves blocks zeroed, for assignSlots.
func (p *Plan[E]) placeBuckets(buckets int) {
	clear(p.blocks[:])
	for _, s := range p.stripes {
		for _, bucket := range s.blocks {
			p.blocks[bucket]++
		}
	}
	p.Starts = make([]int, buckets+1)
	for bucket := range buckets {
		end := p.Starts[bucket] + p.blocks[bucket]*BlockLen[E]()
		for _, s := range p.stripes {
			end += len(s.buffered(bucket))
		}
		p.Starts[bucket+1] = end
		p.blocks[bucket], p.aside[bucket] = 0, nil
	}
}

// assignSlots gives each full block the next free slot of its bucket, and records the move in source and wanted. If
// that slot would reach past the bucket's end, it saves the block in aside instead.
func (p *Plan[E]) assignSlots() {
	slots := len(p.items) / BlockLen[E]()
	p.source = scratch.Resize(p.source, slots)
	p.wanted = scratch.Resize(p.wanted, slots)
	for slot := range p.source {
		p.source[slot], p.wanted[slot] = unfilled, false
	}
	start := 0
	for _, s := range p.stripes {
		for i, bucket := range s.blocks {
			from, to := start+i, p.firstSlot(int(bucket))+p.blocks[bucket]
			if (to+1)*BlockLen[E]() > p.Starts[int(bucket)+1] {
				p.aside[bucket] = p.save(from)
				continue
			}
			p.blocks[bucket]++
			if from != to {
				p.source[to], p.wanted[from] = from, true
			}
		}
		start += len(s.items) / BlockLen[E]()
	}
}

// walk makes the routes of the path or cycle that begins at a slot.
func (p *Plan[E]) walk(first int) {
	begin := len(p.slots)
	endRoute := func(last []E) {
		p.routes = append(p.routes, route[E]{p.slots[begin:], last})
		begin = len(p.slots)
	}
	for slot := first; ; {
		p.slots = append(p.slots, slot)
		next := p.source[slot]
		p.source[slot] = unfilled
		switch {
		case next == unfilled:
			endRoute(nil)
			return
		case next == first && p.slots[begin] == first:
			// A short cycle is turned at once, so that many of them do not each keep a block.
			route[E]{p.slots[begin:], p.save(first)}.follow(p)
			p.saved, p.slots = p.saved[:len(p.saved)-BlockLen[E]()], p.slots[:begin]
			return
		case next == first:
			endRoute(p.save(first))
			return
		case len(p.slots)-begin == routeMoves:
			endRoute(p.save(next))
		}
		slot = next
	}
}

func (r route[E]) follow(p *Plan[E]) {
	for i, next := range r.slots[1:] {
		copy(p.slot(r.slots[i]), p.slot(next))
	}
	copy(p.slot(r.slots[len(r.slots)-1]), r.last)
}

// Routes returns the number of routes.
func (p *Plan[E]) Routes() int { return len(p.routes) }

// Follow makes the moves of a route.
func (p *Plan[E]) Follow(route int) { p.routes[route].follow(p) }

// Fill completes a bucket: it copies the block that was set aside, and the stripes' buffered items, into the gaps
// before and after the bucket's slots. Every route must have been followed first.
func (p *Plan[E]) Fill(bucket int) {
	start, end := p.Starts[bucket], p.Starts[bucket+1]
	blocksStart := min(p.firstSlot(bucket)*BlockLen[E](), end)
	head, tail := p.items[start:blocksStart], p.items[blocksStart+p.blocks[bucket]*BlockLen[E]():end]
	put := func(items []E) {
		n := copy(head, items)
		head, tail = head[n:], tail[copy(tail, items[n:]):]
	}
	put(p.aside[bucket])
	for _, s := range p.stripes {
		put(s.buffered(bucket))
	}
}
