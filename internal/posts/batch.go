package posts

// A batch is merged in pieces, which its helpers share. Posts are ordered by stamp, then by source, and then by position.
// Evenly spaced posts of the longest source divide that order into pieces, and a binary search in each other source finds
// where a piece begins. Within a piece, a tournament tree picks the next post.

import (
	"math"
	"math/bits"
	"sort"

	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Batch is the posts of one round. Its sources are the logs that had joined, in the order of [Store.Detach].
type Batch struct {
	sources []*stamps
	count   int  // the posts
	longest int  // those of the longest source
	leader  int  // the index of that source
	wasFull bool // A poster ended the round, because its log was full.
	filters *filter
}

var idleBatches = scratch.PoolOf[Batch]()

func (b *Batch) add(s *stamps) {
	if len(s.all) > b.longest {
		b.longest, b.leader = len(s.all), len(b.sources)
	}
	b.sources = append(b.sources, s)
	b.count += len(s.all)
}

func (b *Batch) recycle() {
	recycle(b.filters)
	for _, s := range b.sources {
		s.all = s.all[:0]
		idleStamps.Put(s)
	}
	clear(b.sources)
	*b = Batch{sources: b.sources[:0]}
	idleBatches.Put(b)
}

// Len returns the number of posts.
func (b *Batch) Len() int { return b.count }

// WasFull reports whether the posts were gathered because a log was full.
func (b *Batch) WasFull() bool { return b.wasFull }

// OnlySource returns the source that has all the posts, if there is one. Such a batch needs no merging.
func (b *Batch) OnlySource() (source int, found bool) { return b.leader, b.longest == b.count }

// postsPerPiece makes a piece take several times as long as a steal, and as finding where it begins in many sources.
const postsPerPiece = 512

// Pieces returns the number of pieces in which the batch is merged.
func (b *Batch) Pieces() int {
	if !b.stamped() {
		return len(b.sources)
	}
	return min(b.count/postsPerPiece+1, b.longest)
}

// stamped reports whether the order of the sources matters. It does not if no post has read the clock.
func (b *Batch) stamped() bool {
	for _, s := range b.sources {
		if len(s.all) > 0 && s.all[len(s.all)-1] > 0 {
			return true
		}
	}
	return false
}

// Positions has an index into each source.
type Positions [MaxLogs]int32

// Mover copies the requests of a batch from their sources into their order.
type Mover interface {
	// Move fills the batch from the index at on. For each of sources in turn, it takes the request of that source at its
	// index in next, and adds one to that index.
	Move(at int, sources []uint8, next *Positions)
}

// merger is the scratch memory for merging some pieces.
type merger struct {
	next, end Positions
	// tree is a tournament. Its leaves, from the index width on, are the sources. Node i holds the one of nodes 2i and 2i+1
	// whose next post comes first.
	tree  [2 * MaxLogs]contender
	order [256]uint8 // the sources of the next posts
	moved Positions  // the Mover's copy of next
}

type contender struct {
	stamp  uint64 // of the source's next post, or exhausted
	source uint64
}

const exhausted = math.MaxUint64

var idleMergers = scratch.PoolOf[merger]()

// Merge puts the pieces from lo up to hi in their places, through to. Calls for different pieces may run in parallel.
func (b *Batch) Merge(lo, hi int, to Mover) {
	m := idleMergers.Get()
	at, end := b.findStart(lo, &m.next), b.findStart(hi, &m.end)
	m.moved = m.next
	width := 1 << bits.Len(uint(len(b.sources)-1))
	for source := range width {
		m.tree[width+source] = m.contenderOf(b, source)
	}
	for node := width - 1; node > 0; node-- {
		m.play(node)
	}
	for ; at < end; at += len(m.order) {
		order := m.order[:min(len(m.order), end-at)]
		for i := range order {
			source := int(m.tree[1].source)
			order[i] = uint8(source)
			m.next[source]++
			m.tree[width+source] = m.contenderOf(b, source)
			for node := (width + source) / 2; node > 0; node /= 2 {
				m.play(node)
			}
		}
		to.Move(at, order, &m.moved)
	}
	idleMergers.Put(m)
}

func (m *merger) contenderOf(b *Batch, source int) contender {
	if source >= len(b.sources) || m.next[source] == m.end[source] {
		return contender{exhausted, uint64(source)}
	}
	return contender{uint64(b.sources[source].all[m.next[source]]), uint64(source)}
}

// play sets a node of the tournament. The left child wins a tie. The borrow of a subtraction picks the winner, since a
// branch would be mispredicted half the time.
func (m *merger) play(node int) {
	_, rightWins := bits.Sub64(m.tree[2*node+1].stamp, m.tree[2*node].stamp, 0)
	m.tree[node] = m.tree[2*node+int(rightWins)]
}

// findStart sets start to where the given piece begins in each source, and returns where it begins in the batch.
func (b *Batch) findStart(piece int, start *Positions) (at int) {
	pieces, stamped := b.Pieces(), b.stamped()
	for i, s := range b.sources {
		var n int
		switch first := piece * b.longest / pieces; {
		case piece == pieces || !stamped && i < piece:
			n = len(s.all)
		case piece == 0 || !stamped:
			n = 0
		case i == b.leader:
			n = first
		default:
			stamp := b.sources[b.leader].all[first]
			n = sort.Search(len(s.all), func(k int) bool { return s.all[k] > stamp || s.all[k] == stamp && i > b.leader })
		}
		start[i] = int32(n)
		at += n
	}
	return at
}
