// Package btree is the core of the ordered map: a B+-tree that is not safe for concurrent use, except that queries may
// run in parallel with each other.
//
//   - An entry is a key with its item, which is a value in a leaf and a child in an inner node.
//   - A slot is the index of an entry in its node. A level is a node's distance from the leaves.
//   - A place is where a key is, or where it would be inserted. A [Cursor] records one.
//   - A repair restores the invariants after a node has become too full or too empty, or has a new least key.
//   - A group is up to groupSize keys that descend the tree together.
//   - A window is some of a batch's keys, which find their places before any of them is changed.
//   - A bin is the keys of a batch that lie in one range. Its bound is the least key that it may hold.
//   - A piece is a range of the tree that a task takes out, and changes as a tree of its own.
//   - To touch memory is to prefetch it, so that it is in the cache when it is needed.
//
// An inner node holds, for each child, the least key and the number of keys under that child. So no node keeps a copy
// of a removed key, and two trees can be joined without a comparison. All leaves are at one depth, and every node but
// the root is about a third full or more, which bounds the height.
package btree

import (
	"sync/atomic" // whose Uint32 needs no padding after version, unlike that of go.uber.org/atomic
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/hw"
)

const (
	// slots is the capacity of a node. With 31, a binary search takes five steps, and a leaf of 8-byte keys and values
	// fills exactly eight cache lines. With more, a change moves more entries; with fewer, the tree is taller. slotBits
	// and the indices in counter depend on this value.
	slots     = 31
	lineBytes = hw.LineBytes
)

// epoch says when a node was made, and so whether a view can hold it; see share.go.
type epoch uint64

// version tells a cursor that its leaf has changed. A window makes far too few changes for one to wrap round.
type version uint16

// node is the part that leaves and inner nodes have in common. Level 0 is the leaves.
type node[K any] struct {
	n        int16
	version  version       // changes when keys come, go or move
	totalled atomic.Uint32 // whether the node's total is known; see totals.go
	epoch    epoch
	keys     [slots]K // from n on, the order's filler
}

// block is a whole node. Its items are values in a leaf, and children in an inner node.
type block[K, T any] struct {
	node[K]
	items [slots]T // from n on, the zero value
}

type child[K any] struct {
	node *node[K]
	size int
}

// whole returns the block that n is the start of. The level of n says what T is.
func whole[T, K any](n *node[K]) *block[K, T] { return (*block[K, T])(unsafe.Pointer(n)) }

func (n *node[K]) children() *[slots]child[K] { return &whole[child[K]](n).items }

func (n *node[K]) len() int { return int(n.n) }

// size returns the number of keys under n.
func (n *node[K]) size(level int) int {
	if level == 0 {
		return n.len()
	}
	return n.sizeBefore(n.len())
}

// sizeBefore returns the number of keys under the children before i.
func (n *node[K]) sizeBefore(i int) (size int) {
	for _, c := range n.children()[:i] {
		size += c.size
	}
	return size
}

// newBlock returns an empty node.
func newBlock[T, K any](o *order[K], e epoch) (b *block[K, T]) {
	if o.newTotalled != nil {
		_, inner := any(b).(*block[K, child[K]])
		b = whole[T](o.newTotalled(inner))
	} else {
		b = allocate[block[K, T]](o.text)
	}
	b.epoch = e
	b.vacate(o, 0, slots)
	return b
}

// copyOf returns a new node with the entries of b from lo to hi.
func (b *block[K, T]) copyOf(o *order[K], e epoch, lo, hi int) *block[K, T] {
	c := newBlock[T](o, e)
	c.n = int16(hi - lo)
	copy(c.keys[:], b.keys[lo:hi])
	copy(c.items[:], b.items[lo:hi])
	o.copied(&c.node, &b.node, lo)
	return c
}

// vacate resets the slots from lo up to hi, so that they keep nothing alive and hold the filler that searches expect.
func (b *block[K, T]) vacate(o *order[K], lo, hi int) {
	for i := lo; i < hi; i++ {
		b.keys[i] = o.filler
	}
	clear(b.items[lo:hi])
}

func (b *block[K, T]) insert(o *order[K], i int, key K, item T) {
	n := b.len()
	copy(b.keys[i+1:n+1], b.keys[i:n])
	copy(b.items[i+1:n+1], b.items[i:n])
	b.keys[i], b.items[i] = key, item
	b.n++
	b.version++
	o.inserted(&b.node, i)
}

// remove takes out the entries from lo to hi.
func (b *block[K, T]) remove(o *order[K], lo, hi int) {
	n := b.len()
	copy(b.keys[lo:], b.keys[hi:n])
	copy(b.items[lo:], b.items[hi:n])
	b.vacate(o, n-(hi-lo), n)
	b.n -= int16(hi - lo)
	b.version++
	o.removed(&b.node, lo, hi)
}

// refill replaces the entries with the keys, and as many of the items.
func (b *block[K, T]) refill(o *order[K], keys []K, items []T) {
	before := b.len()
	b.n = int16(copy(b.keys[:], keys))
	copy(b.items[:], items[:len(keys)])
	b.vacate(o, len(keys), max(len(keys), before))
	b.version++
	o.rewritten(&b.node)
}

// take moves the entries of from between lo and hi to slot i of b.
func (b *block[K, T]) take(o *order[K], i int, from *block[K, T], lo, hi int) {
	n, count := b.len(), hi-lo
	copy(b.keys[i+count:n+count], b.keys[i:n])
	copy(b.items[i+count:n+count], b.items[i:n])
	copy(b.keys[i:], from.keys[lo:hi])
	copy(b.items[i:], from.items[lo:hi])
	b.n += int16(count)
	b.version++
	o.rewritten(&b.node)
	from.remove(o, lo, hi)
}

// touch touches the given bytes at p.
func touch(p unsafe.Pointer, bytes uintptr) { hw.Prefetch([]unsafe.Pointer{p}, 0, int(bytes)) }

// touchAll touches the items of s, up to 16 cache lines of them. With a larger limit, a repair would wait for large
// items that it may not move.
func touchAll[T any](s []T) {
	const most = 16 * lineBytes
	if bytes := uintptr(len(s)) * unsafe.Sizeof(s[0]); bytes > 0 {
		touch(unsafe.Pointer(&s[0]), min(bytes, most))
	}
}
