package posts

// A read of one key may pass the pending posts if none of them has that key. Each log has a Bloom filter of its posts'
// keys, which only its poster writes. A read looks in the filter of every log that has joined the round.
//
// A false positive costs a batch that is smaller than it might have been. So a filter is sized to have hardly any while
// it holds twice the keys of the last round's. Marks cost a post about a tenth of its time, so a round has none if the
// last one filled a log without any read by key.

import (
	"math/bits"
	std "sync/atomic"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// The words of a filter are a power of two from leastWords to mostWords. Each key sets four bits of one word, so that a
// mark or a test takes one cache miss. A larger filter takes longer to clear, and more of the readers' caches.
const (
	leastWords = 32
	mostWords  = 4096
)

// marks is the filters of a round.
type marks struct {
	filters  hw.Pointer[filter] // the first of a list
	unmarked atomic.Bool        // Some pending post is in no filter.
	wanted   atomic.Bool        // A read by key has met pending posts in this round.
	// words is the size of this round's filters, or 0 if it has none. Gather writes it while it holds every log's mutex.
	words int
}

type filter struct {
	words []std.Uint64
	next  *filter
}

var idleFilters = scratch.PoolOf[filter]()

func (m *marks) init() { m.words = leastWords }

// newFilter returns the filter of a log that is joining the round, or nil.
func (m *marks) newFilter() *filter {
	if m.words == 0 {
		return nil
	}
	f := idleFilters.Get()
	f.words = scratch.Resize(f.words, m.words)
	for f.next = m.filters.Load(); !m.filters.CompareAndSwap(f.next, f); {
		f.next = m.filters.Load()
	}
	return f
}

// place returns the word of f, and the bits in it, that stand for key. It mixes the key first, so any distinct numbers
// will do as keys.
func (f *filter) place(key uint64) (word *std.Uint64, mask uint64) {
	hi, lo := bits.Mul64(key^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
	h := (hi ^ lo) * 0xbf58476d1ce4e5b9
	mask = 1<<(h>>58) | 1<<(h>>52&63) | 1<<(h>>46&63) | 1<<(h>>40&63)
	return &f.words[h>>24&uint64(len(f.words)-1)], mask
}

// add records a post of the log that has the filter f, which may be nil. The caller holds that log's mutex.
func (m *marks) add(f *filter, kind Kind, key uint64) {
	switch {
	case f != nil && kind == Keyed:
		word, mask := f.place(key)
		word.Or(mask)
	case !m.unmarked.Load():
		m.unmarked.Store(true)
	}
}

// MayAffect reports whether a pending post may affect a read of the given key. The caller has begun its read.
func (l *Logs) MayAffect(key uint64) bool {
	if !l.Pending() {
		return false
	}
	m := &l.marks
	if !m.wanted.Load() {
		m.wanted.Store(true)
	}
	for f := m.filters.Load(); f != nil; f = f.next {
		if word, mask := f.place(key); word.Load()&mask == mask {
			return true
		}
	}
	return m.unmarked.Load()
}

// reset begins a round, after the one whose posts are b. It returns that round's filters, for recycle.
func (m *marks) reset(b *Batch) *filter {
	wanted := m.wanted.Load()
	if wanted {
		m.wanted.Store(false)
	}
	if wanted || m.words > 0 && !b.wasFull {
		m.words = min(max(leastWords, 2<<bits.Len(uint(b.longest))), mostWords)
	} else {
		m.words = 0
	}
	if m.unmarked.Load() {
		m.unmarked.Store(false)
	}
	return m.filters.Swap(nil)
}

// recycle clears a list of filters that no read is using.
func recycle(f *filter) {
	for f != nil {
		next := f.next
		clear(f.words)
		f.next = nil
		idleFilters.Put(f)
		f = next
	}
}
