package quick

// In a nearly sorted slice, only a few items are out of order. When an item is less than the last item kept, at least
// one of the two is out of order, but the scan cannot tell which. It sets both aside as strays, so it takes at most
// twice as many items as it must.

import "sort"

// SetStraysAside gives up once the strays outnumber someStrays plus one in strayShare of the items scanned. If it
// allowed more, it would scan unsorted input for longer, and copy more items. If it allowed fewer, more nearly sorted
// input would get a full sort.
const (
	someStrays = 4
	strayShare = 16
)

type stretch struct{ lo, hi int }

// Strays is where the strays of a slice were.
type Strays struct {
	Len       int
	stretches []stretch // with kept items between them
}

// Places returns, for each stray in order, how many kept items came before it.
func (st Strays) Places() []int {
	places := make([]int, 0, st.Len)
	for _, one := range st.stretches {
		for kept, n := one.lo-len(places), one.hi-one.lo; n > 0; n-- {
			places = append(places, kept)
		}
	}
	return places
}

// SetStraysAside moves the strays of a nearly sorted s to its end, in order. Otherwise it changes nothing, and
// returns false; for random items it knows that after a few comparisons.
func SetStraysAside[E any](o Scanner[E], s []E) (Strays, bool) {
	var stretches []stretch
	strays := 0
	for i := o.Rising(s); i < len(s); {
		// s[i] is less than the last item kept, which is just before the stretch that ends at i, if there is one.
		st := stretch{i - 1, i + 1}
		for last := len(stretches) - 1; last >= 0 && stretches[last].hi >= st.lo; last-- {
			if stretches[last].hi == i {
				st.lo = stretches[last].lo - 1
			} else {
				st.lo = stretches[last].lo
			}
			stretches = stretches[:last]
		}
		stretches = append(stretches, st)
		strays += 2
		if strays > someStrays+i/strayShare {
			return Strays{}, false
		}
		i++
		if i < len(s) && (st.lo == 0 || o.Compare(s[i], s[st.lo-1]) >= 0) {
			i += o.Rising(s[i:])
		}
	}
	moveToEnd(s, stretches, strays)
	return Strays{strays, stretches}, true
}

// moveToEnd moves the items of the stretches to the end of s. Both they and the kept items stay in their sequence.
func moveToEnd[E any](s []E, stretches []stretch, strays int) {
	if strays == 0 {
		return
	}
	aside := make([]E, 0, strays)
	for k, st := range stretches {
		next := len(s)
		if k+1 < len(stretches) {
			next = stretches[k+1].lo
		}
		kept := st.lo - len(aside)
		aside = append(aside, s[st.lo:st.hi]...)
		copy(s[kept:], s[st.hi:next])
	}
	copy(s[len(s)-strays:], aside)
}

// MergeStrays sorts s, given that its last strays items are sorted, and so are the kept items before them. If places is
// nil, a stray goes after the kept items that equal it. Otherwise places[i] is the number of kept items that originally
// came before stray i, and the stray returns to that position among its equals, which makes the sort stable.
func MergeStrays[E any](o Scanner[E], s []E, strays int, places []int) {
	kept := len(s) - strays
	aside := append([]E(nil), s[kept:]...)
	// The len(aside) slots from s[hole] on are free. The deferred copy puts the remaining strays there, so that a
	// comparison that panics loses no item.
	hole := kept
	defer func() { copy(s[hole:], aside) }()
	for ; len(aside) > 0; aside = aside[:len(aside)-1] {
		stray := aside[len(aside)-1]
		follows := func(i int) bool {
			c := o.Compare(s[i], stray)
			return c > 0 || c == 0 && places != nil && i >= places[len(aside)-1]
		}
		lo, hi := hole, hole
		for step := hole/len(aside) + 1; lo > 0; step *= 2 {
			lo, hi = max(0, lo-step), lo
			if !follows(lo) {
				break
			}
		}
		at := lo + sort.Search(hi-lo, func(i int) bool { return follows(lo + i) })
		copy(s[at+len(aside):], s[at:hole])
		hole = at
		s[at+len(aside)-1] = stray
	}
}
