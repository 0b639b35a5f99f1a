package btree

// The keys of a window are sorted by their places. Paths are integers that are ordered as places are, so that takes no
// comparison. Only the keys that share a gap, between the same two keys of the tree, are compared with each other.

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// step stands for one key of a window. From the top, its bits are the key's path, whether it was found, and its position in
// the window. So steps are ordered by place, and at one place by position.
type step uint64

const (
	positionBits = 13
	// tallestMerged is the greatest height whose paths fit in a step. A taller tree has over 10^10 keys.
	tallestMerged = (64-positionBits-1)/slotBits - 1
)

func (s step) position() int { return int(s % (1 << positionBits)) }
func (s step) place() step   { return s >> positionBits }
func (s step) found() bool   { return s.place()%2 == 1 }

// sorting is the scratch memory in which a window is sorted.
type sorting[K any] struct {
	steps []step
	// repeats says, by position, that a key is equal to that of the step before its own.
	repeats []bool
	gap     []K
}

// sort returns a step for each key, in the order of the keys. Equal keys keep their order.
func (s *sorting[K]) sort(o *order[K], cursors []Cursor[K], keys []K) []step {
	s.steps, s.repeats = scratch.Resize(s.steps, len(keys)), scratch.Resize(s.repeats, len(keys))
	steps := s.steps
	for i, c := range cursors {
		steps[i] = (step(c.path)<<1|step(one(c.found)))<<positionBits | step(i)
	}
	sortSteps(steps)
	clear(s.repeats)
	for lo, hi := 0, 1; hi < len(steps); lo, hi = hi, hi+1 {
		for hi < len(steps) && steps[hi].place() == steps[lo].place() {
			hi++
		}
		switch tied := steps[lo:hi]; {
		case len(tied) == 1:
		case tied[0].found():
			for _, later := range tied[1:] {
				s.repeats[later.position()] = true
			}
		case len(tied) > fewTied && o.asRadix != nil:
			s.sortLongGap(o, tied, keys)
		default:
			s.sortGap(o, tied, keys)
		}
	}
	return steps
}

func sortSteps(steps []step) {
	if !slices.IsSorted(steps) {
		radix.KeysOf(steps).SortNumbers()
	}
}

// fewTied is the greatest number of keys in a gap that are compared although their order allows a radix sort. If it is
// smaller, a few keys pay for setting that sort up. If it is larger, the comparisons cost more than it would.
const fewTied = 16

// sortGap sorts by insertion. A batch is often nearly sorted, one way or the other. So each search starts where the last
// key went, and takes growing strides from there before it bisects.
func (s *sorting[K]) sortGap(o *order[K], steps []step, keys []K) {
	const growth = 8
	for n, at := 1, 0; n < len(steps); n++ {
		next := steps[n]
		key, equal := keys[next.position()], false
		lo, hi := 0, n
		for stride := 1; lo < hi; stride = min(stride*growth, n) {
			if at < lo || at >= hi {
				at, stride = (lo+hi)/2, n
			}
			sign := o.compare(key, keys[steps[at].position()])
			equal = equal || sign == 0
			if sign < 0 {
				hi, at = at, at-stride
			} else {
				lo, at = at+1, at+stride
			}
		}
		if lo < n {
			copy(steps[lo+1:], steps[lo:n])
		}
		steps[lo], s.repeats[next.position()], at = next, equal, lo
	}
}

// sortLongGap is a radix sort, unless the keys are rising already.
func (s *sorting[K]) sortLongGap(o *order[K], steps []step, keys []K) {
	if s.markRepeats(o, steps, keys) {
		return
	}
	s.gap = scratch.Resize(s.gap, len(steps))
	for i, st := range steps {
		s.gap[i] = keys[st.position()]
	}
	sortByKeys(steps, o.asRadix(s.gap))
	clear(s.gap)
	s.repeats[steps[0].position()] = false
	s.markRepeats(o, steps, keys)
}

// sortByKeys is not generic, so that the sort is compiled once.
func sortByKeys(steps []step, keys radix.Keys) { radix.SortShort(steps, keys, 0) }

// markRepeats sets repeats for the steps after the first. It stops, and returns false, if it finds them out of order.
func (s *sorting[K]) markRepeats(o *order[K], steps []step, keys []K) bool {
	for i := 1; i < len(steps); i++ {
		sign := o.compare(keys[steps[i].position()], keys[steps[i-1].position()])
		if sign < 0 {
			return false
		}
		s.repeats[steps[i].position()] = sign == 0
	}
	return true
}
