package sorting

import (
	"cmp"

	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// SortByKey is a radix sort in the order of the keys.
func SortByKey[E any, K cmp.Ordered](w *worker, s []E, key func(E) K) {
	order := byKey[E, K](key)
	switch {
	case len(s) > fewKeys:
		sortAdaptively(w, s, order, order.sort)
	case order.Rising(s) < len(s):
		order.insertion(s)
	}
}

// byKey is the order of a key. It is a quick.Scanner that asks for each key once.
type byKey[E any, K cmp.Ordered] func(E) K

func (key byKey[E, K]) sort(w *worker, s []E) {
	if len(s) <= fewKeys {
		key.insertion(s)
		return
	}
	pool := scratch.PoolOf[[]K]()
	if len(s) <= radix.ShortLen {
		key.sortShort(pool, s, 0) // which saves allocating the closures below
		return
	}
	sorter := &radixSort[E]{
		text:         radix.KeysOf[K](nil).IsText(),
		withKeys:     func(items []E, use func(radix.Keys)) { key.withKeys(pool, items, use) },
		sortShort:    func(items []E, depth int) { key.sortShort(pool, items, depth) },
		byComparison: func(w *worker, items []E) { quicksort(w, quick.Whole(items), quick.By[E](key.Compare)) },
	}
	sorter.sort(w, s, 0, 0)
}

func (key byKey[E, K]) sortShort(pool *scratch.Pool[[]K], items []E, depth int) {
	key.withKeys(pool, items, func(keys radix.Keys) { radix.SortShort(items, keys, depth) })
}

// withKeys calls use with the keys of the items, in memory from pool.
func (key byKey[E, K]) withKeys(pool *scratch.Pool[[]K], items []E, use func(radix.Keys)) {
	borrowed := pool.Get()
	keys := scratch.Resize(*borrowed, len(items))
	for i := range keys {
		keys[i] = key(items[i])
	}
	use(radix.KeysOf(keys))
	clear(keys)
	*borrowed = keys
	pool.Put(borrowed)
}

// insertion sorts at most fewKeys items.
func (key byKey[E, K]) insertion(s []E) {
	var keys [fewKeys]K
	for i := range s {
		k, j := key(s[i]), i
		for ; j > 0 && cmp.Less(k, keys[j-1]); j-- {
			keys[j] = keys[j-1]
			s[j], s[j-1] = s[j-1], s[j]
		}
		keys[j] = k
	}
}

func (key byKey[E, K]) Compare(a, b E) int { return cmp.Compare(key(a), key(b)) }

// Settle implements [quick.Scanner]. It sets the strays aside, sorts them and merges them back, because insertion would
// compute two keys at each step. The strays of a short slice are sorted without forking, so it passes no worker.
func (key byKey[E, K]) Settle(s []E) bool {
	strays, few := quick.SetStraysAside(key, s)
	if few {
		key.sort(nil, s[len(s)-strays.Len:])
		quick.MergeStrays(key, s, strays.Len, nil)
	}
	return few
}

func (key byKey[E, K]) Rising(s []E) int { return key.run(s, false) }

func (key byKey[E, K]) Falling(s []E) int { return key.run(s, true) }

// run returns the length of the longest prefix of s that is rising, or falling if falling is set.
func (key byKey[E, K]) run(s []E, falling bool) int {
	if len(s) == 0 {
		return 0
	}
	last := key(s[0])
	for i := 1; i < len(s); i++ {
		next := key(s[i])
		if falling && cmp.Less(last, next) || !falling && cmp.Less(next, last) {
			return i
		}
		last = next
	}
	return len(s)
}
