package btree

import (
	"cmp"
	"reflect"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// order is a comparison, and the searches compiled for it. There are three: for numbers, for strings, and for a
// function, in a file each. Trees share orders, so one that is in use never changes.
type order[K any] struct {
	compare func(a, b K) int
	// seek returns the place of key under root. A leaf has the given bytes that are worth touching.
	seek func(root *node[K], height int, leafBytes uintptr, key K) Cursor[K]
	// searchAll searches each node of g for its key, and sets g.atMost. If their level is 0, it also sets g.found.
	searchAll func(g *group[K], keys []K, level int)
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

// touchKeys touches what a search reads of each node. It leaves out the last slot, which holds a key only during a
// repair.
func (o *order[K]) touchKeys(nodes []*node[K]) {
	var n *node[K]
	if o.text {
		hw.Prefetch(nodes, -int(unsafe.Sizeof(digest{})), lineBytes)
	} else {
		hw.Prefetch(nodes, 0, int(min(unsafe.Sizeof(*n)-unsafe.Sizeof(n.keys[0]), mostTouched)))
	}
}

// touchLeaves touches the whole of each leaf. Each item of list must begin with a pointer to one.
func touchLeaves[K, V, T any](list []T) {
	hw.Prefetch(list, 0, int(min(unsafe.Sizeof(block[K, V]{}), mostTouched)))
}
