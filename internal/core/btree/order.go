package btree

import (
	"cmp"
	"reflect"
	"runtime"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// order is a comparison, and the searches compiled for it. There are three: for numbers, for strings, and for a
// function, in a file each.
type order[K any] struct {
	compare func(a, b K) int
	// seek returns the place of key under root. A leaf has the given bytes that are worth touching.
	seek func(root *node[K], height int, leafBytes uintptr, key K) Cursor[K]
	// searchAll has each cursor, whose node is at the given level, take a step for its key. Their misses overlap.
	searchAll func(cursors []Cursor[K], keys []K, level int)
	// asRadix returns keys as package radix sorts them. It is nil for the order of a function.
	asRadix func(keys []K) radix.Keys
	// newTotalled allocates a node that has a total. It is nil for a tree that keeps none.
	newTotalled func(inner bool) *node[K]

	filler K    // what a vacant slot holds
	text   bool // nodes have a digest
	fill   fill
}

func naturalOrder[K cmp.Ordered]() *order[K] {
	if reflect.TypeFor[K]().Kind() == reflect.String {
		return textOrder[K]()
	}
	return numberOrder[K]()
}

// mostTouched is the greatest number of a node's bytes that are touched before a search. If it is larger, a search of
// large entries waits for lines that it never reads. If it is smaller, more of its cache misses come one after another.
const mostTouched = 12 * lineBytes

// cachedLevels is the number of top levels that touchWhole assumes to be in the cache. If it is smaller, searches touch
// nodes that are cached already. If it is larger, they skip nodes that are not.
const cachedLevels = 2

// touchWhole touches a node that is about to be searched, so that its keys and its items arrive together.
func touchWhole[K any](n *node[K], level, height int, leafBytes uintptr) {
	if level <= height-cachedLevels {
		if level > 0 {
			leafBytes = mostTouched
		}
		touch(unsafe.Pointer(n), min(leafBytes, unsafe.Sizeof(block[K, child[K]]{})))
	}
}

func touchLeaf[V, K any](n *node[K]) {
	touch(unsafe.Pointer(n), min(unsafe.Sizeof(block[K, V]{}), mostTouched))
}

// touchEach touches the bytes of each cursor's node between the offsets from and to. It reads one line of every node
// before the next line of any, so that the misses of different nodes overlap.
func touchEach[K any](cursors []Cursor[K], from, to int) {
	var sum byte
	for offset := from; offset < to; offset += lineBytes {
		for i := range cursors {
			sum += *(*byte)(unsafe.Add(unsafe.Pointer(cursors[i].node), offset))
		}
	}
	runtime.KeepAlive(sum)
}

// keyBytes returns how many bytes of a node to touch for a search of its keys. It leaves out the last slot, which holds
// a key only during a repair.
func keyBytes[K any]() int {
	var n *node[K]
	return int(min(unsafe.Sizeof(*n)-unsafe.Sizeof(n.keys[0]), mostTouched))
}

func touchKeys[K any](cursors []Cursor[K]) { touchEach(cursors, 0, keyBytes[K]()) }
