package quickheap

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

const (
	// few is the longest segment that is sorted and not split.
	few = 16
	// frontSlack is the least room that is left before the front, for pushes of new least items.
	frontSlack = 32
	// mostPivots is over twice as many as even splits leave. A push may have to pass them all.
	mostPivots = 28
	// mostLopsided is a surplus of lopsided splits over even ones that chance does not explain.
	mostLopsided = 6
)

// near is the least items. They are items[head:], and slots outside that hold the zero value.
type near[T any] struct {
	items []T
	// The front is items[head:sorted]. It is in order, and nothing after it is less.
	head, sorted int
	// pivots are indices after the front, descending. No item before one is greater than it, and none after it is
	// less. A segment is the items between two.
	pivots []int

	longestFront int // beyond this, inserting into the front costs more than sorting it again
	lopsided     int
}

func (n *near[T]) len() int { return len(n.items) - n.head }

func (n *near[T]) live() []T { return n.items[n.head:] }

// move puts the items at the given index of an array with the given room, which is new unless the old has just that.
func (n *near[T]) move(room, head int) {
	live, shift := n.live(), head-n.head
	if room == cap(n.items) {
		old := n.items[:room]
		copy(old[head:], live)
		clear(old[n.head:max(n.head, min(head, len(n.items)))])
		clear(old[min(max(head+len(live), n.head), len(n.items)):len(n.items)])
		n.items = old[:head+len(live)]
	} else {
		n.items = make([]T, head+len(live), room)
		copy(n.items[head:], live)
	}
	n.head, n.sorted = head, n.sorted+shift
	for i := range n.pivots {
		n.pivots[i] += shift
	}
}

// makeRoom leaves space for more items, after the others or before them. It moves the items only once in a fifth as
// many pushes.
func (n *near[T]) makeRoom(more int, before bool) {
	room, need := cap(n.items), n.len()+more+2*frontSlack
	if room < need+n.len()/4 {
		room = need + min(n.len()+more, usualLimits.near)/2
	}
	head := frontSlack
	if before {
		head = (room - n.len()) / 2
	}
	n.move(room, head)
}

// extend adds count slots to the last segment, and returns them.
func (n *near[T]) extend(count int) []T {
	if len(n.items)+count > cap(n.items) {
		n.makeRoom(count, false)
	}
	end := len(n.items)
	n.items = n.items[:end+count]
	return n.items[end:]
}

// insert puts x before the given number of pivots, from the last. Each of those moves up by one, and its segment's
// first item becomes its last.
func (n *near[T]) insert(x T, greater int) {
	n.extend(1)
	items, gap := n.items, len(n.items)-1
	for i, p := range n.pivots[:greater] {
		items[gap] = items[p+1]
		items[p+1] = items[p]
		gap = p
		n.pivots[i]++
	}
	items[gap] = x
}

// forget makes all the items one segment.
func (n *near[T]) forget() { n.sorted, n.pivots = n.head, n.pivots[:0] }

// segmentEnd returns the nearest pivot, or the end.
func (n *near[T]) segmentEnd() int {
	if len(n.pivots) == 0 {
		return len(n.items)
	}
	return n.pivots[len(n.pivots)-1]
}

// passPivot forgets the nearest pivot, and returns the index after it, or the end.
func (n *near[T]) passPivot() int {
	if len(n.pivots) == 0 {
		return len(n.items)
	}
	next := n.segmentEnd() + 1
	n.pivots = n.pivots[:len(n.pivots)-1]
	return next
}

// sortFront sorts at least one item into an empty front.
func (n *near[T]) sortFront(o quick.Order[T]) {
	for n.sorted == n.head {
		if segment := n.items[n.head:n.segmentEnd()]; len(segment) > few {
			n.sorted = n.split(nil, o, n.head)
		} else {
			o.Insertion(segment)
			n.sorted = n.passPivot()
		}
	}
	n.longestFront = 2 * max(few, n.sorted-n.head)
}

// split works on the nearest segment, which starts at from. It either adds a pivot and returns from, or puts the
// segment's least items in order and returns their end. It partitions in parallel unless loop is nil.
func (n *near[T]) split(loop par.Loop, o quick.Order[T], from int) int {
	segment := n.items[from:n.segmentEnd()]
	if n.lopsided > mostLopsided {
		n.lopsided = 0
		quick.Sort(o, quick.Whole(segment))
		return n.passPivot()
	}
	left, right := quick.Split(loop, o, quick.Whole(segment))
	if max(len(left.Items), len(right.Items)) > len(segment)-len(segment)/16 {
		n.lopsided++
	} else {
		n.lopsided = max(0, n.lopsided-1)
	}
	if len(left.Items) == 0 {
		return from + len(segment) - len(right.Items)
	}
	if len(n.pivots) == mostPivots {
		n.thinPivots(from)
	}
	n.pivots = append(n.pivots, from+len(left.Items))
	return from
}

// thinPivots keeps only pivots that are each twice as far from the given index as the last.
func (n *near[T]) thinPivots(from int) {
	kept, least := len(n.pivots), 0
	for _, p := range slices.Backward(n.pivots) {
		if p-from >= least {
			kept--
			n.pivots[kept], least = p, 2*(p-from)+1
		}
	}
	n.pivots = slices.Delete(n.pivots, 0, kept)
}

// sweep removes the items that keep rejects.
func (n *near[T]) sweep(keep func(T) bool) {
	end, sorted := n.head, n.head
	next, kept := len(n.pivots)-1, len(n.pivots) // the pivots to meet are up to next, and those that stay are from kept
	for i := n.head; i < len(n.items); i++ {
		n.items[end] = n.items[i]
		stays := one(keep(n.items[i]))
		if next >= 0 && n.pivots[next] == i {
			n.pivots[kept-1] = end
			next, kept = next-1, kept-stays
		}
		end += stays
		if i < n.sorted {
			sorted = end
		}
	}
	clear(n.items[end:])
	n.items, n.sorted, n.pivots = n.items[:end], sorted, slices.Delete(n.pivots, 0, kept)
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
