package btree

import (
	"cmp"
	"math"
	"reflect"

	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// numberOrder returns the order of cmp.Compare for a type of number. Vacant slots hold the greatest value, so that
// a search need not know a node's length. It counts those slots only for the greatest key or a NaN, and the caller
// corrects that.
func numberOrder[K cmp.Ordered]() *order[K] {
	return &order[K]{
		compare: cmp.Compare[K],
		seek: func(root *node[K], height int, leafBytes uintptr, key K) Cursor[K] {
			c := Cursor[K]{node: root}
			for level := height; ; level-- {
				atMost := min(counter[K]()(&c.node.keys, key, runOf(&c.node.keys, key)), c.node.len())
				if isNaN(key) {
					atMost = one(c.node.n > 0 && isNaN(c.node.keys[0]))
				}
				if level == 0 {
					return c.at(atMost, atMost > 0 && sameNumber(c.node.keys[atMost-1], key))
				}
				c = c.toward(atMost).down()
				touchWhole(c.node, level-1, height, leafBytes)
			}
		},
		searchAll: func(g *group[K], keys []K, level int) {
			// In one loop, each search would wait for the one before: on amd64, its first comparison writes only a part of a
			// register in which that one has left its result.
			nodes := g.nodes[:g.len]
			keys = keys[:len(nodes)]
			for i, n := range nodes {
				g.atMost[i] = uint8(runOf(&n.keys, keys[i]))
			}
			for i, n := range nodes {
				key := keys[i]
				atMost := min(counter[K]()(&n.keys, key, int(g.atMost[i])), n.len())
				if isNaN(key) {
					atMost = one(n.n > 0 && isNaN(n.keys[0]))
				}
				g.atMost[i] = uint8(atMost)
				if level == 0 {
					// This has no branch, since keys are found in no predictable order.
					last := n.keys[atMost-one(atMost > 0)]
					g.found[i] = one(atMost > 0)&(one(last == key)|one(isNaN(key))) != 0
				}
			}
		},
		asRadix: radix.KeysOf[K],
		filler:  greatest[K](),
		fill:    fillFor(slots),
	}
}

// greatest returns the greatest value of a type of number.
func greatest[K cmp.Ordered]() (key K) {
	switch v := reflect.ValueOf(&key).Elem(); {
	case v.CanInt():
		v.SetInt(math.MaxInt64 >> (64 - v.Type().Bits()))
	case v.CanUint():
		v.SetUint(math.MaxUint64 >> (64 - v.Type().Bits()))
	default:
		v.SetFloat(math.Inf(1))
	}
	return key
}

// runOf begins to count the keys that are at most key, without a branch. A NaN in keys counts as least. It chooses one of four
// runs of eight slots, and returns the first of those.
func runOf[K cmp.Ordered](keys *[slots]K, key K) int {
	return 8 * (3 - one(key < keys[7]) - one(key < keys[15]) - one(key < keys[23]))
}

// counter returns a function that finishes the count from the result of runOf. Three comparisons choose a pair in that run, and
// the last chooses within the pair. The masks change no value, but let the compiler omit bounds checks.
//
// For why it returns a closure, see "Compiler tricks" in docs/contributing.md.
func counter[K cmp.Ordered]() func(keys *[slots]K, key K, run int) int {
	return func(keys *[slots]K, key K, run int) int {
		i := run & 24
		i = (i + 2*(3-one(key < keys[i+1])-one(key < keys[i+3])-one(key < keys[i+5]))) & 30
		return i + 1 - one(key < keys[i])
	}
}

// isNaN reports whether key is a NaN, which is the only value that differs from itself.
func isNaN[K cmp.Ordered](key K) bool {
	same := key
	return same != key
}

// sameNumber reports whether cmp.Compare finds atMost equal to key, given that atMost is no greater. If key is a NaN,
// which is the least value, atMost must be one too.
func sameNumber[K cmp.Ordered](atMost, key K) bool { return atMost == key || isNaN(key) }
