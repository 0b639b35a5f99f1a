package radix

// A short slice with keys is sorted by way of words. A word has an item's index in its low bits, and as much of its
// rank as fits above that. The words are sorted as integers, and those that tie are sorted again by the next part of
// their keys. So keys are read in passes whose cache misses overlap, and items move only at the end.

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/scratch"
)

const indexMask = 1<<shortBits - 1

// SortShort sorts at most [ShortLen] items, given their keys, which agree to the given depth. It is stable.
func SortShort[E any](items []E, keys Keys, depth int) {
	w := wordSorts.Get()
	pool := scratch.PoolOf[[]E]()
	borrowed := pool.Get()
	sorted := scratch.Resize(*borrowed, len(items))
	for i, word := range w.sort(keys, depth) {
		sorted[i] = items[word&indexMask]
	}
	copy(items, sorted)
	clear(sorted)
	*borrowed = sorted
	pool.Put(borrowed)
	wordSorts.Put(w)
}

// wordSort is the scratch memory of SortShort.
type wordSort struct {
	memory []uint64
	// One of these is nil. Each is by the index of an item.
	strings []string
	ranks   []uint64 // of keys that are numbers
}

var wordSorts = scratch.PoolOf[wordSort]()

// sort returns a word for each key, in the order of the keys.
func (w *wordSort) sort(keys Keys, depth int) []uint64 {
	n := keys.Len()
	w.memory = scratch.Resize(w.memory, 3*n)
	words, spare := w.memory[:n], w.memory[n:2*n]
	if keys.IsText() {
		w.strings = View[string](keys)
	} else {
		w.ranks = w.memory[2*n:]
		keys.Ranks(w.ranks, 0)
	}
	for i := range words {
		words[i] = uint64(i)
	}
	w.refine(words, spare, depth, maxRounds)
	w.strings, w.ranks = nil, nil
	return words
}

// compare compares the keys of two words that tie, and then their indices.
func (w *wordSort) compare(a, b uint64) int {
	if w.ranks != nil {
		return cmp.Or(cmp.Compare(w.ranks[a&indexMask], w.ranks[b&indexMask]), cmp.Compare(a, b))
	}
	return cmp.Or(cmp.Compare(w.strings[a&indexMask], w.strings[b&indexMask]), cmp.Compare(a, b))
}

// refine sorts words by comparing their keys if there are at most fewTies, or after maxRounds rounds. If fewTies is
// smaller, a few words pay for a whole round; if it is larger, comparisons cost more than the round. A round may read
// all of a long prefix only to separate one string, so a larger maxRounds wastes more on such input, and a smaller one
// sends ordinary strings to the slower sort.
const (
	fewTies   = 8
	maxRounds = 8
)

// refine sorts words whose keys agree to the given depth.
func (w *wordSort) refine(words, ranks []uint64, depth, rounds int) {
	if len(words) <= fewTies || rounds == 0 {
		slices.SortFunc(words, w.compare)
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
	// Refine each run of words that tie. Two words tie if they differ only in their indices, that is, if their
	// exclusive or has no bit above indexMask.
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
func (w *wordSort) load(words, ranks []uint64, depth int) (deeper int, differ bool) {
	if w.ranks != nil {
		for i, word := range words {
			ranks[i] = w.ranks[word&indexMask]
		}
		return 0, true
	}
	keys := w.strings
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
