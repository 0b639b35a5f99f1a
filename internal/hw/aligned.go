package hw

import (
	std "sync/atomic"

	"go.uber.org/atomic"
)

// Uint64 is an atomic.Uint64 that is 8-byte aligned wherever it is placed.
// The bare type is not, and panics on 32-bit ARM in a misaligned field.
type Uint64 struct {
	_ [0]std.Uint64
	atomic.Uint64
}

// Pointer is the standard library's atomic pointer. Every program that imports this module compiles the methods of
// each such type again, and go.uber.org/atomic's wrapper would double their number.
type Pointer[T any] = std.Pointer[T]

// Int64 is an atomic.Int64 that is aligned like [Uint64].
type Int64 struct {
	_ [0]std.Int64
	atomic.Int64
}
