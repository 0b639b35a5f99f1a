package wsruntime

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
	"github.com/forkbatch/forkbatch/internal/radix"
)

// SortByKey sorts s by the keys of its items, in the order of [Sort], and by the same method. Each worker
// needs room for up to 32,768 items besides. key is called in parallel, a few times for each item, so it should be cheap. If it is inconsistent or panics,
// s is left a permutation. The sort is not stable.
func SortByKey[S ~[]E, E any, K cmp.Ordered](w *Worker, s S, key func(E) K) {
	if key == nil {
		panic("wsruntime: SortByKey with a nil key")
	}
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

func (key byKey[E, K]) sort(w *Worker, s []E) {
	switch {
	case len(s) <= fewKeys:
		key.insertion(s)
	case len(s) <= radix.ShortMax:
		withSpare(func(r *radixRoom[E, K]) {
			key.sortShort(s, 0, r)
			r.forget()
		})
	default:
		(&radixSort[E, K]{keysOf: key.keysOf, sortShort: key.sortShort, order: key}).sort(w, s, 0, 0)
	}
}

func (key byKey[E, K]) sortShort(items []E, depth int, r *radixRoom[E, K]) {
	r.words.Sort(items, key.keysOf(items, &r.keys), depth)
}

func (key byKey[E, K]) keysOf(items []E, room *[]K) []K {
	keys := slices.Grow((*room)[:0], len(items))[:len(items)]
	for i := range keys {
		keys[i] = key(items[i])
	}
	*room = keys
	return keys
}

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

// Settle sets strays aside, since insertion would ask for two keys at each step. A short slice needs no worker.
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
