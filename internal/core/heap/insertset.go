package heap

import "math/bits"

// insertSet is the paper's InsertSet, on its way into the subtree of node. It has one item
// for each target node there.
//
// The paper keeps two sorted linked lists: A, of new items, and B, of items displaced from
// ancestors. Here they are the two ends of one slice, B first, so a split moves nothing.
type insertSet[T any] struct {
	node      int
	items     []T
	displaced int // the length of B
	process   int // the number of target nodes to the left of the subtree
}

// targets returns the number of target nodes in the subtree of v. The target nodes run from firstNew to the last node,
// and lie on the last two levels. The descendants of v that are d levels below it run from v<<d to (v+1)<<d-1. So
// targets adds up the overlap of those two ranges on each of the two levels.
func (h *Heap[T]) targets(v int) int {
	n, last := 0, h.Len()
	down := bits.Len(uint(last)) - bits.Len(uint(v))
	for d := max(0, down-1); d <= down; d++ {
		n += max(0, min((v+1)<<d-1, last)-max(v<<d, h.plan.firstNew)+1)
	}
	return n
}

// descend carries s down to its next split node, and returns the sets for that node's two
// children. If s reaches its target node instead, split is false.
func (h *Heap[T]) descend(s insertSet[T]) (left, right insertSet[T], split bool) {
	for s.node < h.plan.firstNew {
		h.settle(&s)
		switch inLeft := h.targets(2 * s.node); inLeft {
		case 0:
			s.node = 2*s.node + 1
		case len(s.items):
			s.node *= 2
		default:
			left = insertSet[T]{2 * s.node, s.items[:inLeft], min(s.displaced, inLeft), s.process}
			right = insertSet[T]{2*s.node + 1, s.items[inLeft:], s.displaced - left.displaced, s.process + inLeft}
			return left, right, true
		}
	}
	h.a[s.node] = s.items[0]
	return left, right, false
}

// settle stores in s.node the least of that node's item and the items of s. If that displaces the node's item, settle
// appends it to list B. B stays sorted, because it holds only items from the node's ancestors, which are no greater.
func (h *Heap[T]) settle(s *insertSet[T]) {
	b, least := s.displaced, 0
	if b < len(s.items) && (b == 0 || h.less(s.items[b], s.items[0])) {
		least = b
	}
	x, old := s.items[least], h.a[s.node]
	if !h.less(x, old) {
		return
	}
	h.a[s.node] = x
	if least == b {
		s.displaced++
	} else {
		copy(s.items, s.items[1:b])
	}
	s.items[s.displaced-1] = old
}
