package quickheap

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

const (
	// few is the longest segment that is sorted and not split.
	few = 16
	// frontSlack is the space that is left before the front, for pushes of new least items. A tiny heap leaves less.
	frontSlack = 32
	// mostPivots is over twice as many as even splits leave. A push may have to pass them all.
	mostPivots = 28
	// movesPerItem is how many moves within the front cost about as much as sorting one more item into it.
	movesPerItem = 16
	// mostLopsided is a surplus of lopsided splits over even ones that chance does not explain.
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

func (n *near[T]) live() []T { return n.items[n.head:] }

// move puts the items at the given index of an array with the given capacity, which is new unless the old has just that.
func (n *near[T]) move(capacity, head int) {
	live, shift := n.live(), head-n.head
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

// makeSpace leaves space for more items, after the others or before them. It moves the items only once in a fifth as
// many pushes.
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

// insert puts x before the given number of pivots, from the last. Each of those, and the segment after it, moves up
// by one: its first item becomes its last.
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

// forget makes all the items one segment.
func (n *near[T]) forget() { n.sorted, n.pivots = n.head, n.pivots[:0] }

// segmentEnd returns the start of the nearest pivot, or the end.
func (n *near[T]) segmentEnd() int {
	if len(n.pivots) == 0 {
		return len(n.items)
	}
	return n.pivots[len(n.pivots)-1].lo
}

// passPivot takes up to the given number of items off the nearest pivot, for the front. It returns the index after them,
// or the end. The rest of a long pivot stays one, since a lesser item passes a pivot in two moves, and would have to be
// sorted into a front.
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

// thin keeps only pivots that are each twice as far from the given index as the last.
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

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
