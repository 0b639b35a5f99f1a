package pq

import "github.com/forkbatch/forkbatch/batch"

type kind uint8

const (
	// Calls that may add items.
	push kind = iota
	pushAll
	postedPush // which is only ever in a batch of its own kind
	offer      // on a keyed queue

	get    // on a keyed queue
	remove // on a keyed queue
	visit  // calls extra.visit
	popWhile
	tryPop
	popN
	popOrWait
	stopWaiting
	peek
	length
	closeQueue
)

func (k kind) adds() bool { return k <= offer }

// request is one call. It is kept small, since every call copies it.
type request[T any] struct {
	kind  kind
	item  T
	extra *extra[T]
}

// extra is the rest of a visit, a bulk call or a waiting Pop.
type extra[T any] struct {
	visit func()
	items []T // the argument of pushAll, or the result of popN or popWhile
	n     int // the argument of popN

	accept    func(T) bool // the argument of popWhile
	moving[T]              // what that has taken so far

	woken      chan struct{} // closed when the wait is over
	delivery   response[T]   // written before that; still empty if the queue broke
	prev, next *extra[T]     // the apply's: neighbours in the ring of waiters, or nil
}

// wants returns the number of items that r extracts, if there are enough.
func (r *request[T]) wants() int {
	switch r.kind {
	case tryPop, popOrWait:
		return 1
	case popN:
		return r.extra.n
	default:
		return 0
	}
}

// status is how a request ended. For a length request, it is the length.
type status int

const (
	ok status = iota
	empty
	closed
)

type response[T any] struct {
	item    T
	status  status
	refusal *batch.PanicError // a panic of the comparison on an item that was to be added, or of the function of popWhile
}

func (r *response[T]) set(item T, found bool) {
	r.item = item
	if !found {
		r.status = empty
	}
}

// raise panics with a refusal, if there is one.
func raise(refusal *batch.PanicError) {
	if refusal != nil {
		panic(refusal)
	}
}

// err raises a refusal.
func (r response[T]) err() error {
	raise(r.refusal)
	if r.status == closed {
		return ErrClosed
	}
	return nil
}
