package btree

import (
	"cmp"
	"math"
	"reflect"
	"unsafe"
)

// order is a comparison, and the searches compiled for it. There are three: for numbers, for strings (text.go), and
// for a function.
type order[K any] struct {
	compare func(a, b K) int
	// search returns the number of n's keys that are at most key, and whether the last of those equals it.
	search func(n *node[K], key K) (atMost int, equal bool)
	// searchAll is search for each cursor's node and its key, with their cache misses overlapped.
	searchAll func(cursors []Cursor[K], keys []K, level int)

	filler K    // what a vacant slot holds
	text   bool // nodes have a digest
}

// The constructors are not inlined, because the copies of their closures would lose their own inlining.

//go:noinline
func naturalOrder[K cmp.Ordered]() *order[K] {
	if reflect.TypeFor[K]().Kind() == reflect.String {
		return textOrder[K]()
	}
	return &order[K]{
		compare: cmp.Compare[K],
		search:  func(n *node[K], key K) (int, bool) { return searchNumbers(n, key) },
		searchAll: func(cursors []Cursor[K], keys []K, level int) {
			touchKeys(cursors)
			for i := range cursors {
				c := &cursors[i]
				atMost, equal := searchNumbers(c.node, keys[i])
				c.record(level, atMost, equal)
			}
		},
		filler: greatest[K](),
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

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// countAtMost searches without a branch, in steps of four ways, four and two. A NaN in keys counts as least.
func countAtMost[K cmp.Ordered](keys *[slots]K, key K) int {
	i := 8 * (one(!(key < keys[7])) + one(!(key < keys[15])) + one(!(key < keys[23]))) & 24
	i = (i + 2*(one(!(key < keys[i+1]))+one(!(key < keys[i+3]))+one(!(key < keys[i+5])))) & 30
	return i + one(!(key < keys[i]))
}

func isNaN[K cmp.Ordered](key K) bool {
	same := key
	return same != key
}

func searchNumbers[K cmp.Ordered](n *node[K], key K) (atMost int, equal bool) {
	if isNaN(key) {
		equal = n.n > 0 && isNaN(n.keys[0])
		return one(equal), equal
	}
	atMost = min(countAtMost(&n.keys, key), n.len())
	return atMost, atMost > 0 && n.keys[atMost-1] == key
}

func touchKeys[K any](cursors []Cursor[K]) {
	for i := range cursors {
		touch(unsafe.Pointer(cursors[i].node), min(unsafe.Sizeof(node[K]{}), 12*lineBytes))
	}
}

//go:noinline
func customOrder[K any](compare func(a, b K) int) *order[K] {
	return &order[K]{
		compare: compare,
		search: func(n *node[K], key K) (int, bool) {
			lo, hi := 0, n.len()
			for lo < hi {
				mid := (lo + hi) >> 1
				c := compare(key, n.keys[mid])
				if c == 0 {
					return mid + 1, true
				}
				lo, hi = narrow(lo, mid, hi, c)
			}
			return lo, false
		},
		searchAll: func(cursors []Cursor[K], keys []K, level int) { searchInStep(compare, cursors, keys, level) },
	}
}

// narrow returns the side of mid on which a key lies that compares with it as c. It does not branch.
func narrow(lo, mid, hi, c int) (int, int) {
	before := c >> (8*unsafe.Sizeof(c) - 1)
	return lo&before | (mid+1)&^before, mid&before | hi&^before
}

// searchInStep has all the searches take their first step, then their second, and so on. If the comparison follows
// pointers, those misses overlap too.
func searchInStep[K any](compare func(a, b K) int, cursors []Cursor[K], keys []K, level int) {
	touchKeys(cursors)
	var all [groupSize]struct {
		lo, hi int
		equal  bool
	}
	searches := all[:len(cursors)]
	for i := range searches {
		searches[i].hi = cursors[i].node.len()
	}
	for width := slots; width > 0; width /= 2 {
		for i := range searches {
			if s := &searches[i]; s.lo < s.hi {
				mid := (s.lo + s.hi) >> 1
				c := compare(keys[i], cursors[i].node.keys[mid])
				s.lo, s.hi = narrow(s.lo, mid, s.hi, c)
				if c == 0 {
					s.hi, s.equal = s.lo, true
				}
			}
		}
	}
	for i, s := range searches {
		cursors[i].record(level, s.lo, s.equal)
	}
}
