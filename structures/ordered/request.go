package ordered

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
)

type kind uint8

const (
	// Calls on one key, which a batch seeks together.
	get    = kind(btree.Reads)
	set    = kind(btree.Puts)
	remove = kind(btree.Removes)
	update = kind(btree.Anything)

	// Other queries.
	floor kind = iota
	ceiling
	rankOf
	length
	least
	greatest
	atRank
	lend
	clone

	// Calls that have loops of their own.
	getAll
	setAll
	removeAll
	removeRange
)

func (k kind) onOneKey() bool { return k <= update }
func (k kind) hasKey() bool   { return k <= rankOf }
func (k kind) adds() bool     { return k == set || k == update || k == setAll }
func (k kind) isBulk() bool   { return k >= getAll }

// request is one call. It is kept small, since every call copies it.
type request[K, V any] struct {
	kind   kind
	posted bool // Nobody waits for the answer, so the call cannot be refused.
	key    K
	value  V
	update btree.Update[V]
	extra  *extra[K, V]
}

// extra is the arguments and the results that most calls do not have.
type extra[K, V any] struct {
	keys   []K
	values []V
	found  []bool
	key    K // that a query has found
	rank   int
	view   btree.View[K, V]
	clone  *btree.Tree[K, V]
}

// response has no key, so that it fits in registers whatever the type of that.
type response[V any] struct {
	value V
	n     int // a count, or 1 for true
	// refusal is a panic of the comparison on the request's keys, or of its update. Nothing has changed.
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
