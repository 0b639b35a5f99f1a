package graphfile

import (
	"math/bits"
	"slices"
)

func edgeOf(u, v int32) Edge { return Edge{min(u, v), max(u, v)} }

func (e Edge) key() uint64 { return uint64(e.U)<<32 | uint64(e.V) }

// key flips the sign bit, so that unsigned order is the order of time.
func (e Event) key() uint64 { return uint64(e.Time) ^ 1<<63 }

// add records one row, and reports whether it is an edge and not a loop.
func (g *Graph) add(u, v int32) bool {
	if u == v {
		g.Loops++
		return false
	}
	g.Edges = push(g.Edges, edgeOf(u, v))
	return true
}

// push is append with doubling. The gentler growth of append would copy a long
// slice about four times over.
func push[T any](items []T, item T) []T {
	if len(items) == cap(items) {
		items = slices.Grow(items, len(items))
	}
	return append(items, item)
}

// rows counts the rows added, before or after simplify.
func (g *Graph) rows() int { return len(g.Edges) + g.Loops + g.Repeats }

// simplify merges repeats, and puts edges and events in their promised order.
func (g *Graph) simplify() {
	listed := len(g.Edges)
	g.Edges = slices.Compact(radixSort(g.Edges, Edge.key))
	g.Repeats = listed - len(g.Edges)
	g.Events = radixSort(g.Events, Event.key)
}

// radixSort sorts stably in linear time, and may overwrite items. It makes no
// pass over bits in which all keys agree, and none over sorted input.
func radixSort[T any](items []T, key func(T) uint64) []T {
	var varying uint64
	sorted := true
	for i := 1; i < len(items); i++ {
		a, b := key(items[i-1]), key(items[i])
		varying |= a ^ b
		sorted = sorted && a <= b
	}
	if sorted {
		return items
	}
	const mask = 1<<11 - 1 // two passes cover four million vertices
	spare := make([]T, len(items))
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		varying &^= mask << shift
		var next [mask + 1]int
		for _, item := range items {
			next[key(item)>>shift&mask]++
		}
		total := 0
		for digit, count := range &next {
			next[digit], total = total, total+count
		}
		for _, item := range items {
			digit := key(item) >> shift & mask
			spare[next[digit]] = item
			next[digit]++
		}
		items, spare = spare, items
	}
	return items
}
