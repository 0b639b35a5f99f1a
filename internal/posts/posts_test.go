package posts

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

type post struct {
	stamp            int64
	source, position int
}

// merged is a Mover that records which post goes where.
type merged struct {
	batch *Batch
	posts []post
}

func (m *merged) Move(at int, sources []uint8, next *Positions) {
	for i, source := range sources {
		position := int(next[source])
		m.posts[at+i] = post{m.batch.sources[source].all[position], int(source), position}
		next[source]++
	}
}

func TestMerge_IsAStableSortByStamp(t *testing.T) {
	for _, sources := range []int{2, 3, 17, MaxLogs} {
		// With a range of 1 no post has read the clock, and with 4 most stamps are tied.
		for _, stampRange := range []int64{1, 4, 1 << 40} {
			b, want := new(Batch), []post{}
			for source := range sources {
				s := &stamps{all: make([]int64, rand.IntN(2)*rand.IntN(8000/sources)+2*one(source == 1))}
				for i := range s.all {
					s.all[i] = rand.Int64N(stampRange)
				}
				slices.Sort(s.all)
				for position, stamp := range s.all {
					want = append(want, post{stamp, source, position})
				}
				b.add(s)
			}
			slices.SortStableFunc(want, func(a, b post) int { return cmp.Compare(a.stamp, b.stamp) })
			got := &merged{b, make([]post, b.Len())}
			testkit.Apart(5)(b.Pieces(), func(lo, hi int) { b.Merge(lo, hi, got) })
			require.Equal(t, want, got.posts)
		}
	}
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

type noStore struct{}

func (noStore) Spread(int) {}
func (noStore) Detach(int) {}

// fill posts until the log is full, and returns the batch.
func fill(l *Logs) *Batch {
	for log := l.Enter(Plain, 0); log != nil; log = l.Enter(Plain, 0) {
		log.Leave(true)
	}
	return l.Gather()
}

func TestPace_SizesBatchesByTheirTime(t *testing.T) {
	var l Logs
	l.Init(noStore{})
	settled := func(fixed, each time.Duration) (size int) {
		for range 40 {
			b := fill(&l)
			size = b.Len()
			require.Zero(t, l.Applied(b, fixed+time.Duration(size)*each))
		}
		return size
	}
	require.Equal(t, 50, settled(0, batchTime/50), "posts that are slow from the start are no fixed cost")
	require.Equal(t, int(longestLog), settled(0, time.Nanosecond))
	require.Equal(t, 100, settled(0, batchTime/100))
	require.Equal(t, 1000, settled(0, batchTime/1000))
	require.Greater(t, settled(10*batchTime, time.Microsecond), 1000, "small batches would each pay the fixed cost")
	l = Logs{}
	l.Init(noStore{})
	require.Greater(t, settled(10*batchTime, time.Microsecond), 1000, "nor is a fixed cost from the start taken for slow posts")
}

func TestPace_PausesForLongerWhileBatchesStayTiny(t *testing.T) {
	var l Logs
	l.Init(noStore{})
	nextPause := func() (pause int) {
		for range tinyStreak {
			require.Zero(t, pause, "the streak is not over")
			l.Enter(Plain, 0).Leave(true)
			pause = l.Applied(l.Gather(), time.Microsecond)
		}
		return pause
	}
	for _, times := range []int{1, 2, 4, 8, 16, 16} {
		require.Equal(t, times*shortestPause, nextPause())
	}
	require.Zero(t, l.Applied(fill(&l), time.Microsecond))
	require.Equal(t, shortestPause, nextPause(), "a full batch ends the streak")
}

func TestMarks_HaveNoFalseNegativesAndFewFalsePositives(t *testing.T) {
	var l Logs
	l.Init(noStore{})
	// The keys differ only in their high bits, which is the worst case for a weak hash.
	const shift = 40
	for round := range 7 {
		n := uint64(0)
		for log := l.Enter(Keyed, n<<shift); log != nil; log = l.Enter(Keyed, n<<shift) {
			log.Leave(true)
			n++
		}
		falsePositives := 0
		for key := range n {
			require.True(t, l.MayAffect(key<<shift))
			falsePositives += one(l.MayAffect((n + key) << shift))
		}
		if round > 0 {
			require.Less(t, falsePositives, int(n/100))
		}
		l.Applied(l.Gather(), time.Microsecond)
	}
}
