package radix

// A short slice with keys is sorted by way of words. A word has an item's index in its low bits, and as much of its
// rank as fits above that. The words are sorted as integers, and those that tie are sorted again by the next part of
// their keys. So keys are read in passes whose cache misses overlap, and items move only at the end.

import (
	"cmp"
	"slices"
)

const indexMask = 1<<shortBits - 1

// Words is the room for sorting short slices of items by key. The zero value is ready for use.
type Words[E any, K cmp.Ordered] struct {
	room   []uint64
	sorted []E

	keys  []K
	ranks []uint64 // by index, if the keys are numbers
}

// Sort sorts at most [ShortMax] items, given their keys, which agree to the given depth.
func (w *Words[E, K]) Sort(items []E, keys []K, depth int) {
	n := len(items)
	w.room = slices.Grow(w.room[:0], 3*n)[:3*n]
	words, spare := w.room[:n], w.room[n:2*n]
	w.keys, w.ranks = keys, nil
	if !IsText[K]() {
		w.ranks = w.room[2*n:]
		Ranks(w.ranks, keys, 0)
	}
	for i := range words {
		words[i] = uint64(i)
	}
	w.refine(words, spare, depth, maxRounds)

	sorted := slices.Grow(w.sorted[:0], n)[:n]
	for i, word := range words {
		sorted[i] = items[word&indexMask]
	}
	copy(items, sorted)
	w.sorted = sorted
}

// Forget drops the last sort's items and keys.
func (w *Words[E, K]) Forget() {
	clear(w.sorted)
	w.keys = nil
}

// Words are sorted by comparing their keys if they are few, or after many rounds. A round may read all of a long
// string to tell only one other apart.
const (
	fewTies   = 8
	maxRounds = 8
)

// refine sorts words whose keys agree to the given depth.
func (w *Words[E, K]) refine(words, ranks []uint64, depth, rounds int) {
	if len(words) <= fewTies || rounds == 0 {
		slices.SortFunc(words, func(a, b uint64) int { return cmp.Compare(w.keys[a&indexMask], w.keys[b&indexMask]) })
		return
	}
	depth, differ := w.load(words, ranks, depth)
	if !differ {
		return
	}
	d := digitOf(ranks, 64-shortBits)
	if d.last == 0 {
		return
	}
	for i, rank := range ranks {
		words[i] = d.of(rank)<<shortBits | words[i]&indexMask
	}
	sortShort(words)
	if d.shift == 0 && w.ranks != nil {
		return
	}
	for lo, hi := 0, 1; lo < len(words); lo, hi = hi, hi+1 {
		for hi < len(words) && words[lo]^words[hi] <= indexMask {
			hi++
		}
		if hi-lo > 1 {
			w.refine(words[lo:hi], ranks[lo:hi], depth, rounds-1)
		}
	}
}

// load sets the ranks of the words' keys. For strings, it first finds how much deeper they agree, or that they
// do not differ at all.
func (w *Words[E, K]) load(words, ranks []uint64, depth int) (deeper int, differ bool) {
	if w.ranks != nil {
		for i, word := range words {
			ranks[i] = w.ranks[word&indexMask]
		}
		return 0, true
	}
	keys := view[string](w.keys)
	all := Agree(keys[words[0]&indexMask])
	for i := 1; i < len(words) && all.add(keys[words[i]&indexMask], depth); {
		i++
	}
	if all.Equal {
		return depth, false
	}
	for i, word := range words {
		ranks[i] = rankString(keys[word&indexMask], all.Depth)
	}
	return all.Depth, true
}
