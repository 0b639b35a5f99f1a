// Package vet tests new keys against a user's comparison, for the queues and the map.
//
// A comparison that panics halfway through a batch leaves its structure half-updated, which breaks it for every
// caller. So each new key is first compared with a witness: a key that the comparison has already accepted, or else the
// new key itself. If that panics, nothing has changed yet, and only the key's own call is refused.
package vet

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/fault"
)

// Witness is a comparison, and a key that it has accepted if Known is true.
type Witness[K any] struct {
	Compare func(a, b K) int
	Key     K
	Known   bool
}

// Keys is the keys of one request. A request that has none needs no test.
type Keys[K any] struct {
	One  *K   // or nil
	Many []K  // if One is nil
	Adds bool // The request may add them to the structure.
}

// One returns the comparison's panic on key, or nil.
func One[K any](w Witness[K], key K) *fault.Panic {
	if !w.Known {
		w.Key = key
	}
	return fault.Try(func() { w.Compare(key, w.Key) })
}

// Batch tests the keys of n requests, in parallel, and calls refuse for each on which the comparison panics.
func Batch[K any](loop par.Loop, w Witness[K], n int, keysOf func(i int) Keys[K], refuse func(i int, cause *fault.Panic)) {
	// An empty structure has no witness, so it takes one from the first request that adds keys and passes.
	tested := 0
	for ; !w.Known && tested < n; tested++ {
		if keys := keysOf(tested); keys.Adds {
			var cause *fault.Panic
			if w, cause = request(loop, w, keys); cause != nil {
				refuse(tested, cause)
			}
		}
	}
	loop(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if keys := keysOf(i); i >= tested || !keys.Adds {
				if _, cause := request(loop, w, keys); cause != nil {
					refuse(i, cause)
				}
			}
		}
	})
}

// request tests the keys of one request. If w knows no key, it uses the first of those, and returns that as the witness
// if they all pass.
func request[K any](loop par.Loop, w Witness[K], keys Keys[K]) (Witness[K], *fault.Panic) {
	var cause *fault.Panic
	switch {
	case keys.One != nil:
		cause = One(w, *keys.One)
		if !w.Known {
			w.Key = *keys.One
		}
	case len(keys.Many) > 0:
		if !w.Known {
			w.Key = keys.Many[0]
		}
		cause = many(loop, w, keys.Many)
	default:
		return w, nil
	}
	w.Known = w.Known || cause == nil
	return w, cause
}

func many[K any](loop par.Loop, w Witness[K], keys []K) *fault.Panic {
	return fault.Try(func() {
		loop(len(keys), func(lo, hi int) {
			for _, key := range keys[lo:hi] {
				w.Compare(key, w.Key)
			}
		})
	})
}
