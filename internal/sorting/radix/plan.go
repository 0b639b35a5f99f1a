package radix

// A bucket's blocks go to the whole blocks, or slots, that lie inside it. That may be one too few, and then one
// block is set aside. Each slot is filled from at most one other, so the moves form paths and cycles. A path begins at a slot
// that holds nothing that is wanted.
//
// The steps are Begin, Assign, Start, MakeRoutes, Follow and Fill. Those that take an index run in parallel. Start makes nearly
// all the moves of random input. The cycles and the long paths that it leaves are cut into routes, for Follow.

import "github.com/forkbatch/forkbatch/internal/scratch"

// routeMoves is the greatest number of moves in a route. If it is larger, there are fewer routes to run in parallel. If
// it is smaller, more blocks must be saved, because each cut between two routes needs a copy of one.
const routeMoves = 256

// origin is the slot from which another is filled, plus one.
type origin int

// unfilled is the origin of a slot that needs no move.
const unfilled origin = 0

func (o origin) slot() int { return int(o) - 1 }

// Plan finishes the distribution of a slice whose stripes have been read. After Forget, it can be used again.
type Plan[E any] struct {
	// Starts has the start of each bucket, and then the end of the slice.
	Starts []int

	items   []E
	stripes []*Stripe[E]
	blocks  [MaxBuckets]int // that go to a bucket's slots
	aside   [MaxBuckets][]E
	spare   []E // the memory of aside: a block for each bucket
	saved   []E // copies of the blocks that end a route

	source []origin // by slot; each move resets its own, so all are unfilled between two uses of the plan
	wanted []bool   // by slot: its block has still to move
	slots  []int    // of all routes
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

// Begin computes Starts. The stripes cover items, in order, and each begins at a slot.
func (p *Plan[E]) Begin(items []E, stripes []*Stripe[E], buckets int) {
	block := BlockLen[E]()
	p.items, p.stripes = items, stripes
	p.saved, p.slots, p.routes = p.saved[:0], p.slots[:0], p.routes[:0]
	p.source, p.wanted = scratch.Resize(p.source, len(items)/block), scratch.Resize(p.wanted, len(items)/block)
	p.spare = scratch.Resize(p.spare, buckets*block)

	p.Starts = make([]int, buckets+1)
	sizes := p.Starts[1:]
	clear(p.blocks[:])
	clear(p.aside[:])
	firstSlot := 0
	for _, s := range stripes {
		s.firstSlot = firstSlot
		firstSlot += len(s.items) / block
		for bucket := range sizes {
			sizes[bucket] += int(s.next[bucket]) - bucket*block
			s.before[bucket], p.blocks[bucket] = p.blocks[bucket], p.blocks[bucket]+s.before[bucket]
		}
	}
	for bucket := range buckets {
		p.Starts[bucket+1] += p.Starts[bucket] + p.blocks[bucket]*block
		p.blocks[bucket] = max(0, min(p.blocks[bucket], p.Starts[bucket+1]/block-p.firstSlot(bucket)))
	}
}

// Assign gives each full block of a stripe a slot in its bucket, or sets it aside if the bucket has none left.
func (p *Plan[E]) Assign(stripe int) {
	s, block := p.stripes[stripe], BlockLen[E]()
	clear(p.wanted[s.firstSlot:][:len(s.items)/block])
	for i, bucket := range s.blocks {
		nth := s.before[bucket]
		s.before[bucket]++
		switch from, to := s.firstSlot+i, p.firstSlot(int(bucket))+nth; {
		case nth == p.blocks[bucket]:
			p.aside[bucket] = p.spare[int(bucket)*block:][:block]
			copy(p.aside[bucket], p.slot(from))
		case from != to:
			p.source[to], p.wanted[from] = origin(from+1), true
		}
	}
}

// Start makes up to routeMoves moves of each path that begins in a stripe.
func (p *Plan[E]) Start(stripe int) {
	s := p.stripes[stripe]
	s.unfinished = s.unfinished[:0]
	for i, wanted := range p.wanted[s.firstSlot:][:len(s.items)/BlockLen[E]()] {
		slot := s.firstSlot + i
		for moves := 0; !wanted && p.source[slot] != unfilled; moves++ {
			if moves == routeMoves {
				s.unfinished = append(s.unfinished, slot)
				break
			}
			next := p.source[slot].slot()
			copy(p.slot(slot), p.slot(next))
			p.source[slot], slot = unfilled, next
		}
	}
}

// MakeRoutes plans the rest of the paths, and then the cycles.
func (p *Plan[E]) MakeRoutes() {
	for _, s := range p.stripes {
		for _, slot := range s.unfinished {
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
	clear(p.spare)
	clear(p.saved[:cap(p.saved)])
	clear(p.routes)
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
		next := p.source[slot].slot()
		p.source[slot] = unfilled
		switch {
		case next == unfilled.slot():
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
