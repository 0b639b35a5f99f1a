package sorting

import (
	"slices"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// settleMax is the length of the longest slice that presort passes to Settle. If it is larger, insertion moves strays
// too far. If it is smaller, short slices pay for the allocations of setting strays aside.
const settleMax = 256

// sortAdaptively sorts s in linear time if it is sorted, reversed or nearly sorted, and otherwise with sort.
func sortAdaptively[E any](w *worker, s []E, order quick.Scanner[E], sort func(*worker, []E)) {
	switch strays, few := presort(w, s, order); {
	case !few:
		sort(w, s)
	case strays.Len > 0:
		sort(w, s[len(s)-strays.Len:])
		quick.MergeStrays(order, s, strays.Len, nil)
	}
}

// presort tries to sort s in linear time. If s is rising, falling or nearly sorted, it returns true, and s is then
// sorted except for the returned strays, which are at its end. Otherwise it returns false. It may then have moved
// items, but a stable order's equal items keep their sequence.
func presort[E any](w *worker, s []E, order quick.Scanner[E]) (strays quick.Strays, few bool) {
	switch {
	case reverseIfFalling(w, s, order):
		return strays, true
	case len(s) <= settleMax:
		return strays, order.Settle(s)
	case len(s) > streamGrain && isRising(w, s, order):
		return strays, true
	default:
		return quick.SetStraysAside(order, s)
	}
}

// precheckLen is the number of items that are checked serially before a parallel pass checks the rest. If it is much
// smaller, unsorted input often starts that pass for nothing. If it is larger, more of the check is serial.
const precheckLen = 32

func isRising[E any](w *worker, s []E, order quick.Scanner[E]) bool {
	rises := func(part []E) bool { return order.Rising(part) == len(part) }
	if !rises(s[:precheckLen]) {
		return false
	}
	var failed atomic.Bool
	stream(w, len(s)-1, func(lo, hi int) {
		if !failed.Load() && !rises(s[lo:hi+1]) {
			failed.Store(true)
		}
	})
	return !failed.Load()
}

// reverseIfFalling reverses s if it is falling, and otherwise leaves it as it was.
func reverseIfFalling[E any](w *worker, s []E, order quick.Scanner[E]) bool {
	if len(s) > 2*streamGrain {
		return reverseInChunks(w, s, order)
	}
	if order.Falling(s) < len(s) {
		return false
	}
	slices.Reverse(s)
	return true
}

// reverseInChunks is reverseIfFalling in parallel. Each task checks a chunk and the matching chunk at the other end,
// and swaps them. If any check fails, a second pass undoes the swaps.
func reverseInChunks[E any](w *worker, s []E, order quick.Scanner[E]) bool {
	falls := func(part []E) bool { return order.Falling(part) == len(part) }
	if !falls(s[:precheckLen]) {
		return false
	}
	// A chunk and its mirror image are checked and swapped while they are in the cache. So the pairs of items
	// that lie across two chunks are checked first.
	half := len(s) / 2
	for at := streamGrain; at < half; at += streamGrain {
		if !falls(s[at-1:][:2]) || !falls(s[len(s)-at-1:][:2]) {
			return false
		}
	}
	if !falls(s[half-1 : len(s)-half+1]) {
		return false
	}
	swapped := make([]bool, half/streamGrain+1)
	var failed atomic.Bool
	stream(w, half, func(lo, hi int) {
		if failed.Load() || !falls(s[lo:hi]) || !falls(s[len(s)-hi:len(s)-lo]) {
			failed.Store(true)
			return
		}
		mirror(s, lo, hi)
		swapped[lo/streamGrain] = true
	})
	if failed.Load() {
		stream(w, half, func(lo, hi int) {
			if swapped[lo/streamGrain] {
				mirror(s, lo, hi)
			}
		})
	}
	return !failed.Load()
}

// mirror swaps s[lo:hi] with the items as far from the end.
func mirror[E any](s []E, lo, hi int) {
	front, back := s[lo:hi], s[len(s)-hi:len(s)-lo]
	for i, j := 0, len(back)-1; i < len(front) && j >= 0; i, j = i+1, j-1 {
		front[i], back[j] = back[j], front[i]
	}
}
