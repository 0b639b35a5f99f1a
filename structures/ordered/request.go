package ordered

import (
	"unsafe"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
)

type kind uint8

const (
	// Calls on one key, which a batch seeks together.
	get kind = iota
	set
	remove
	update

	// The same updates, in the same order, as posts. Nobody waits for the answer, so they cannot be refused.
	postSet
	postRemove
	postUpdate

	// Other queries.
	floor
	ceiling
	rankOf
	length
	least
	greatest
	atRank
	lend
	clone
	total

	// Queries on a range.
	countRange
	totalRange

	// Other calls with several keys. All but the last have loops of their own.
	getAll
	setAll
	removeAll
	removeRange

	// Other updates. A batch applies a transaction last, since that may change what keys the comparison can handle.
	popLeast
	popGreatest
	clearAll
	transact
)

func (k kind) onOneKey() bool { return k <= postUpdate }
func (k kind) isPost() bool   { return postSet <= k && k <= postUpdate }
func (k kind) hasKey() bool   { return k <= rankOf }
func (k kind) adds() bool     { return k == set || k == update || k == setAll }
func (k kind) hasKeys() bool  { return countRange <= k && k <= removeRange }

// request is one call. Every call copies it, and the compiler keeps no more than four words or fields of it in registers. A
// fifth makes a call on a small map a sixth slower.
type request[K, V any] struct {
	kind  kind
	key   K
	value V
	// more is the function of an update or a postUpdate. For any other kind it is an *extra, or nil.
	more unsafe.Pointer
}

// updater is the function that Update and PostUpdate take.
type updater[V any] = func(value V, found bool) (V, bool)

func withUpdate[V any](f updater[V]) unsafe.Pointer {
	return *(*unsafe.Pointer)(unsafe.Pointer(&f))
}
func withExtra[K, V any](x *extra[K, V]) unsafe.Pointer { return unsafe.Pointer(x) }

func (r request[K, V]) update() updater[V]  { return *(*updater[V])(unsafe.Pointer(&r.more)) }
func (r request[K, V]) extra() *extra[K, V] { return (*extra[K, V])(r.more) }

// extra is the arguments and the results that most calls do not have.
type extra[K, V any] struct {
	keys   []K
	bounds [2]K // the memory of keys, for a range
	values []V
	found  []bool
	key    K // that a query has found
	rank   int
	view   btree.View[K, V]
	clone  *btree.Tree[K, V]
	steps  func(*Tx[K, V]) error // of a transaction
	err    error                 // from those
}

// response has no key, so that it fits in registers whatever the type of that.
type response[V any] struct {
	value V
	n     int // a count, or 1 for true
	// refusal is a panic of the comparison on the request's keys, or of a function of the user's. Nothing has changed.
	refusal *batch.PanicError
}

// raise panics with a refusal, if there is one.
func raise(refusal *batch.PanicError) {
	if refusal != nil {
		panic(refusal)
	}
}

func number(b bool) int {
	if b {
		return 1
	}
	return 0
}
