//go:build !noasm

package hw

import "unsafe"

// prefetch is [Prefetch] for count pointers that lie stride bytes apart. count must be positive, and from less than to.
//
//go:noescape
func prefetch(list unsafe.Pointer, count, stride, from, to int)
