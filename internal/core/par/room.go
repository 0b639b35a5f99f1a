package par

import (
	"slices"
	"weak"
)

// Room is scratch memory for large batches. Fresh memory can cost as much as a batch's work, so it serves until the
// first collection that finds it unused. Size its slices with Resize, so that they hold only the last batch. The zero
// value is ready.
type Room[T any] struct{ held weak.Pointer[T] }

// Get returns the memory, as it was left, or else zeroed.
func (r *Room[T]) Get() *T {
	room := r.held.Value()
	if room == nil {
		room = new(T)
		r.held = weak.Make(room)
	}
	return room
}

// alwaysKept is the items of a slice that is too small to be worth giving up.
const alwaysKept = 1 << 16

// Resize returns n items of unspecified value, in the memory of s if that suits them. It keeps no other item alive.
func Resize[T any](s []T, n int) []T {
	if cap(s)/16 > max(n, alwaysKept/16) {
		return make([]T, n)
	}
	clear(s[min(n, len(s)):])
	return slices.Grow(s[:0], n)[:n]
}
