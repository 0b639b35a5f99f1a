package quickheap

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

const (
	// few is the length of the longest segment that is sorted without being split. If it is larger, the quadratic sort
	// of a segment dominates. If it is smaller, choosing pivots does.
	few = 16
	// frontSlack is the number of free slots left before the front, for pushes into it. A tiny heap leaves fewer. If it
	// is smaller, those pushes move the whole array sooner. If it is larger, more capacity goes unused.
	frontSlack = 32
	// mostPivots is the number of pivots at which split drops some. It is over twice as many as even splits leave. If
	// it is larger, a push may have more pivots to pass. If it is smaller, useful partitions must be done again.
	mostPivots = 28
	// movesPerItem is the number of moves within the front that cost about as much as sorting one item into it. If it
	// is larger, pushes keep shifting a long front. If it is smaller, the front is cut short, and sorted again, too
	// soon.
	movesPerItem = 16
	// mostLopsided is the greatest surplus of lopsided splits over even ones that split tolerates. If it is smaller,
	// chance alone makes split sort whole segments. If it is larger, bad input causes more useless partitions first.
	mostLopsided = 6
)

// near is the least items. They are items[head:], and slots outside that hold the zero value.
type near[T any] struct {
	items []T
	// The front is items[head:sorted]. It is in order, and nothing after it is less.
	head, sorted int
	// A pivot is a run of equal items after the front. No item before it is greater, and none after it is less. The
	// farthest comes first in this list. A segment is the items between two pivots.
	pivots []span

	// frontMoves is how many more items the pushes into the front may move, beyond a few each, before that has cost as
	// much as sorting the front again would.
	frontMoves int
	lopsided   int // the surplus of lopsided splits over even ones
	stale      int // see sweep.go
}

func (n *near[T]) len() int { return len(n.items) - n.head }

func (n *near[T]) held() []T { return n.items[n.head:] }

// move moves the near items so that they start at index head of an array with the given capacity. It reuses the old
// array if that has exactly this capacity, and then clears the slots that the items have left.
func (n *near[T]) move(capacity, head int) {
	live, shift := n.held(), head-n.head
	if capacity == cap(n.items) {
		old := n.items[:capacity]
		copy(old[head:], live)
		clear(old[n.head:max(n.head, min(head, len(n.items)))])
		clear(old[min(max(head+len(live), n.head), len(n.items)):len(n.items)])
		n.items = old[:head+len(live)]
	} else {
		n.items = make([]T, head+len(live), capacity)
		copy(n.items[head:], live)
	}
	n.head, n.sorted = head, n.sorted+shift
	for i := range n.pivots {
		n.pivots[i].lo += shift
		n.pivots[i].hi += shift
	}
}

// makeSpace moves the items so that more can be added: before them if before is set, and otherwise after them. It
// leaves free capacity in proportion to the number of items, so that moves are rare.
func (n *near[T]) makeSpace(more int, before bool) {
	slack := min(frontSlack, 2*(n.len()+more))
	capacity, need := cap(n.items), n.len()+more+2*slack
	if capacity < need+n.len()/4 {
		capacity = need + min(n.len()+more, usualLimits.near)/2
	}
	head := slack
	if before {
		head = (capacity - n.len()) / 2
	}
	n.move(capacity, head)
}

// extend adds count slots to the last segment, and returns them.
func (n *near[T]) extend(count int) []T {
	if len(n.items)+count > cap(n.items) {
		n.makeSpace(count, false)
	}
	end := len(n.items)
	n.items = n.items[:end+count]
	return n.items[end:]
}

// insert adds x to its segment. greater is the number of pivots that are greater than x. To free a slot, insert shifts
// each of those pivots, and the segment after it, up by one. The order within a pivot or a segment does not matter, so
// it moves only the first item of each to the end.
func (n *near[T]) insert(x T, greater int) {
	n.extend(1)
	items, gap := n.items, len(n.items)-1
	for i, p := range n.pivots[:greater] {
		items[gap] = items[p.hi]
		items[p.hi] = items[p.lo]
		gap = p.lo
		n.pivots[i] = span{p.lo + 1, p.hi + 1}
	}
	items[gap] = x
}

// dropPivots forgets the front and the pivots, so that all the near items are one segment.
func (n *near[T]) dropPivots() { n.sorted, n.pivots = n.head, n.pivots[:0] }

// segmentEnd returns the start of the nearest pivot, or the end.
func (n *near[T]) segmentEnd() int {
	if len(n.pivots) == 0 {
		return len(n.items)
	}
	return n.pivots[len(n.pivots)-1].lo
}

// passPivot removes up to most items from the nearest pivot, so that the caller can add them to the front. It returns
// the index after them, or the end of the array if there is no pivot. The rest of a long pivot stays a pivot, because a
// push passes a pivot in two moves, but may have to shift a front item by item.
func (n *near[T]) passPivot(most int) int {
	if len(n.pivots) == 0 {
		return len(n.items)
	}
	last := len(n.pivots) - 1
	p := &n.pivots[last]
	p.lo = min(p.lo+most, p.hi)
	if p.len() == 0 {
		n.pivots = n.pivots[:last]
	}
	return p.lo
}

// sortFront sorts at least one item into an empty front.
func (n *near[T]) sortFront(o quick.Order[T]) {
	for n.segmentEnd()-n.head > few {
		if sorted := n.split(nil, o, n.head); sorted {
			n.endFrontAt(n.passPivot(few))
			return
		}
	}
	o.Insertion(n.items[n.head:n.segmentEnd()])
	n.endFrontAt(n.passPivot(few))
}

// endFrontAt makes the front end at the given index, and resets the number of moves that pushes into it may make.
func (n *near[T]) endFrontAt(end int) { n.sorted, n.frontMoves = end, movesPerItem*(end-n.head) }

// split adds a pivot to the nearest segment, which starts at from. It partitions in parallel unless loop is nil. If recent
// pivots have been so bad that an adversary may be choosing them, it sorts the segment instead, and returns true.
func (n *near[T]) split(loop par.Loop, o quick.Order[T], from int) (sorted bool) {
	end := n.segmentEnd()
	segment := n.items[from:end]
	if n.lopsided > mostLopsided {
		n.lopsided = 0
		quick.Sort(o, quick.Whole(segment))
		return true
	}
	left, right := quick.Split(loop, o, quick.Whole(segment))
	if max(len(left.Items), len(right.Items)) > len(segment)-len(segment)/16 {
		n.lopsided++
	} else {
		n.lopsided = max(0, n.lopsided-1)
	}
	if len(n.pivots) == mostPivots {
		n.pivots = thin(n.pivots, from)
	}
	n.pivots = append(n.pivots, span{from + len(left.Items), end - len(right.Items)})
	return false
}

// thin drops pivots, so that each one left is at least twice as far from index from as the next nearer one.
func thin(pivots []span, from int) []span {
	kept, least := len(pivots), 0
	for i := len(pivots) - 1; i >= 0; i-- {
		if p := pivots[i]; p.hi-from >= least {
			kept--
			pivots[kept], least = p, 2*(p.hi-from)
		}
	}
	return dropFirst(pivots, kept)
}

// one returns 1 if b is true, and otherwise 0. The compiler needs no branch for it.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
