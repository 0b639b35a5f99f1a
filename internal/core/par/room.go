package par

import (
	"slices"
	"weak"
)

// Room is scratch memory for large batches. Fresh memory can cost as much as a batch's work, so it serves until the
// next collection. It keeps nothing alive, and need not be cleared. The zero value is ready.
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

// Resize returns n items of unspecified value, in the memory of s if they fit.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
