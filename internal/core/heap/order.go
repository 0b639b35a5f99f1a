package heap

import (
	"cmp"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/quick"
)

// order is a comparison, and the hot loops compiled for it.
//
// Each loop below returns a closure because, where that is called on the spot with a
// function literal, the compiler inlines the comparison. So one source serves both orders.
type order[T any] struct {
	less         func(a, b T) bool
	siftDown     func(a []T, v int, x T) (touched byte)
	siftUp       func(a []T, x T)
	pushFront    func(h *Heap[T], x T) (T, bool)
	childrenUpTo func(a []T, parents []int, threshold int, room []int) []int
	sorter       quick.Order[T]
}

// The constructors are not inlined, because the copies of their closures would lose that.

//go:noinline
func naturalOrder[T cmp.Ordered]() order[T] {
	return order[T]{
		less:     func(a, b T) bool { return cmp.Less(a, b) },
		siftDown: func(a []T, v int, x T) byte { return siftDownBy(func(a, b T) bool { return cmp.Less(a, b) })(a, v, x) },
		siftUp:   func(a []T, x T) { siftUpBy(func(a, b T) bool { return cmp.Less(a, b) })(a, x) },
		pushFront: func(h *Heap[T], x T) (T, bool) {
			return pushFrontBy(func(a, b T) bool { return cmp.Less(a, b) })(h, x)
		},
		childrenUpTo: func(a []T, parents []int, threshold int, room []int) []int {
			return childrenUpToBy(func(a, b T) bool { return cmp.Less(a, b) })(a, parents, threshold, room)
		},
		sorter: quick.Natural[T]{},
	}
}

//go:noinline
func customOrder[T any](compare func(a, b T) int) order[T] {
	return order[T]{
		less: func(a, b T) bool { return compare(a, b) < 0 },
		siftDown: func(a []T, v int, x T) byte {
			return siftDownBy(func(a, b T) bool { return compare(a, b) < 0 })(a, v, x)
		},
		siftUp: func(a []T, x T) { siftUpBy(func(a, b T) bool { return compare(a, b) < 0 })(a, x) },
		pushFront: func(h *Heap[T], x T) (T, bool) {
			return pushFrontBy(func(a, b T) bool { return compare(a, b) < 0 })(h, x)
		},
		childrenUpTo: func(a []T, parents []int, threshold int, room []int) []int {
			return childrenUpToBy(func(a, b T) bool { return compare(a, b) < 0 })(a, parents, threshold, room)
		},
		sorter: quick.By[T](compare),
	}
}

// siftDownBy fills node top, whose subtrees are heaps, with x. Most items belong near the
// leaves, so it moves the hole all the way down, with one comparison and no branch a level,
// and then lets x climb. It touches nothing outside top's subtree.
//
// Without branches the processor cannot run ahead to the next cache miss, and Go has no prefetch. So the
// loop reads a byte of the nodes four levels down, and returns their sum to keep the reads alive. That
// halves the time on a heap that outgrows the cache; three and five levels measured alike.
func siftDownBy[T any](less func(a, b T) bool) func(a []T, top int, x T) (touched byte) {
	return func(a []T, top int, x T) (touched byte) {
		v := uint(top)
		for c := 2 * v; c+1 < uint(len(a)); c = 2 * v {
			if far := v * 16; far+8 < uint(len(a)) {
				touched += *(*byte)(unsafe.Pointer(&a[far])) + *(*byte)(unsafe.Pointer(&a[far+8]))
			}
			right := uint(0)
			if less(a[c+1], a[c]) {
				right = 1
			}
			a[v] = a[c+right]
			v = c + right
		}
		if 2*v < uint(len(a)) {
			a[v] = a[2*v]
			v *= 2
		}
		for v > uint(top) && less(x, a[v/2]) {
			a[v] = a[v/2]
			v /= 2
		}
		a[v] = x
		return touched
	}
}

// siftUpBy fills the last node with x.
func siftUpBy[T any](less func(a, b T) bool) func(a []T, x T) {
	return func(a []T, x T) {
		v := uint(len(a) - 1)
		for v > 1 && less(x, a[v/2]) {
			a[v] = a[v/2]
			v /= 2
		}
		a[v] = x
	}
}

// pushFrontBy offers x to the front, and returns the item that must go into the nodes, if any.
func pushFrontBy[T any](less func(a, b T) bool) func(h *Heap[T], x T) (spill T, ok bool) {
	return func(h *Heap[T], x T) (spill T, ok bool) {
		if len(h.a) > 1 && !less(x, h.a[1]) {
			return x, true
		}
		f := h.front
		if ok = len(f) == cap(f); !ok {
			h.front = h.front[:len(f)+1]
			f = h.front
		} else if spill = f[0]; less(x, spill) {
			copy(f, f[1:])
		} else {
			return x, true
		}
		i := len(f) - 1
		for ; i > 0 && less(f[i-1], x); i-- {
			f[i] = f[i-1]
		}
		f[i] = x
		return spill, ok
	}
}

// childrenUpToBy writes into room, and returns, the children of parents that are not after the node threshold
// in the order of Heap.before.
func childrenUpToBy[T any](less func(a, b T) bool) func(a []T, parents []int, threshold int, room []int) []int {
	return func(a []T, parents []int, threshold int, room []int) []int {
		n, t := 0, a[threshold]
		for _, v := range parents {
			for c := 2 * v; c < min(2*v+2, len(a)); c++ {
				var keep bool
				if c <= threshold {
					keep = !less(t, a[c])
				} else {
					keep = less(a[c], t)
				}
				step := 0
				if keep {
					step = 1
				}
				room[n] = c
				n += step
			}
		}
		return room[:n]
	}
}
