package btree

import (
	"cmp"
	"math"
	"reflect"
)

func numberOrder[K cmp.Ordered]() *order[K] {
	return &order[K]{
		compare: cmp.Compare[K],
		seek: func(root *node[K], height int, leafBytes uintptr, key K) Cursor[K] {
			c := Cursor[K]{node: root}
			for level := height; ; level-- {
				atMost := min(counter[K]()(&c.node.keys, key), c.node.len())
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
		searchAll: func(cursors []Cursor[K], keys []K, level int) {
			touchKeys(cursors)
			for i, key := range keys[:len(cursors)] {
				c := cursors[i]
				atMost := min(counter[K]()(&c.node.keys, key), c.node.len())
				if isNaN(key) {
					atMost = one(c.node.n > 0 && isNaN(c.node.keys[0]))
				}
				if level == 0 {
					cursors[i] = c.at(atMost, atMost > 0 && sameNumber(c.node.keys[atMost-1], key))
				} else {
					cursors[i] = c.toward(atMost)
				}
			}
		},
		filler: greatest[K](),
		fill:   fillFor(slots),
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

// counter returns a function that counts the keys that are at most key, without a branch, in steps of four ways,
// four and two. A NaN in keys counts as least. It is a closure because one that is called on the spot is inlined
// whatever its size.
func counter[K cmp.Ordered]() func(keys *[slots]K, key K) int {
	return func(keys *[slots]K, key K) int {
		i := 8 * (3 - one(key < keys[7]) - one(key < keys[15]) - one(key < keys[23])) & 24
		i = (i + 2*(3-one(key < keys[i+1])-one(key < keys[i+3])-one(key < keys[i+5]))) & 30
		return i + 1 - one(key < keys[i])
	}
}

func isNaN[K cmp.Ordered](key K) bool {
	same := key
	return same != key
}

// sameNumber takes an atMost that is no greater than key.
func sameNumber[K cmp.Ordered](atMost, key K) bool { return atMost == key || isNaN(key) }
