// Package batch turns a batched data structure into a concurrent one by parallel
// combining, after the paper "Parallel Combining: Benefits of Explicit
// Synchronization".
//
// You write an [Apply], which takes a batch of requests. [New] returns a [Combiner]
// that any goroutine may call at any time. One caller, the combiner, gathers the
// pending calls into a batch. The others, its clients, are the workers that apply
// it. A call that meets no other applies itself, at about the cost of a mutex. A call that needs no
// answer can be posted: [Combiner.Post] returns without waiting, so that a few goroutines make large batches.
//
// For a sequential structure that is mostly read, [ReadOptimized] needs no apply. For requests
// that share a round trip, such as writes to a database, [Batcher] adds contexts and errors.
package batch

import (
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// Apply is a structure's ways of applying a batch. Any one of the three is enough.
//
// Each must set out[i], which starts as the zero value, to the answer to in[i]. It
// must not change in, keep either slice, or call its own Combiner. Batches never
// overlap, and each happens before the next, so the structure needs no lock. Requests
// from different calls are concurrent, and may take effect in any order. The exception is a
// batch of posts, which must take effect from first to last; see [Combiner.Post].
type Apply[In, Out any] struct {
	// Sequential applies a batch on one goroutine. It is the fastest way to apply a
	// lone call, so provide it if you can.
	Sequential func(in []In, out []Out)
	// Static is called by every member of a team, with the same slices. The team may
	// have any size from 1 up.
	Static func(p *staticpram.Proc, in []In, out []Out)
	// Dynamic is called once. Clients steal what it forks.
	Dynamic func(w *wsruntime.Worker, in []In, out []Out)
}

// PanicError is what calls panic with, as a pointer, once an apply has panicked or called runtime.Goexit. A [Batcher] returns
// it as an error. It is the same type as wsruntime.PanicError.
//
// Its fields and methods are:
//
//	Value any       // what was passed to panic; for runtime.Goexit, an error that says so
//	Stack []byte    // the trace of the goroutine that panicked
//	Error() string  // Value, followed by Stack
//	Unwrap() error  // Value if that is an error, so that errors.Is and errors.As reach it
type PanicError = fault.Panic
