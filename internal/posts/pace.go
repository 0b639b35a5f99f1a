package posts

// Large batches of posts are cheaper for each post, but a call that needs them applied has to wait for them. So the logs'
// quota follows the time that recent batches took.
//
// Logging does not pay at all if other calls keep having a few posts applied at a time. Posts are then better made as
// ordinary calls, for a while. That is a log whose quota is none.

import (
	"math"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
)

const (
	// batchTime is how long a batch of posts should take. A call may wait for a few batches in a row, so a longer time
	// stalls it. With a shorter one, more of each batch goes on waking its helpers.
	batchTime = time.Millisecond
	// A batch may also take fixedCostShare times as long as the quickest so far. Once a batch of the least size has been timed,
	// that one is mostly the apply's fixed cost, such as a flush to disk, which smaller batches would only pay more often.
	fixedCostShare = 4
	// firstBatch is the size of a batch until one has been timed. It is short even if posts turn out to be slow.
	firstBatch = 256
	// leastBatch is the least size of a batch, however slow its posts are.
	leastBatch = 8
)

// longestLog bounds a log, however cheap its posts are. A longer one would not stay in the cache until it is applied. With a
// shorter one, more of each batch goes on waking its helpers.
var longestLog = int32(min(hw.FitL2(128), 8192))

const (
	// A batch is tiny if a call needed it before it had tinyBatch posts, and it took under tinyTime. Gathering it then
	// cost more than batching gained.
	tinyBatch = 64
	tinyTime  = 50 * time.Microsecond
	// After tinyStreak tiny batches in a row, logging pauses for shortestPause updates. While the streak goes on, each pause is
	// twice the last, up to longestPause. With shorter pauses, trying again keeps disturbing a crowd of callers that take
	// turns. With longer ones, a program that begins to post steadily gains later.
	tinyStreak    = 16
	shortestPause = 16384
	longestPause  = 16 * shortestPause
)

// pace is the state of those two choices. Only the holder of the structure's lock writes it.
type pace struct {
	size       atomic.Int32 // of the next batch
	timedLeast bool         // A batch of about leastBatch posts has been timed.
	quickest   time.Duration
	tiny       int // the tiny batches in a row, since the last pause
	pause      int // the last pause, or 0 if a batch since then was not tiny
}

func (p *pace) init() {
	p.size.Store(firstBatch)
	p.quickest = math.MaxInt64 / fixedCostShare
}

// mostPerLog returns the greatest quota for the given number of logs.
func (p *pace) mostPerLog(logs int32) int32 { return max(1, 2*p.size.Load()/logs) }

// Applied ends a batch from Gather, which took the given time. It returns the number of updates for which logging should
// now pause, which is usually none.
func (l *Logs) Applied(b *Batch, took time.Duration) (pause int) {
	p := &l.pace
	if b.count > 0 && (b.wasFull || took > batchTime) {
		p.resize(b, took)
		// The first log to fill ends a round, so it gets the share of the batch that the longest has just had.
		share := int32(int64(p.size.Load()) * int64(b.longest) / int64(b.count))
		l.quota.Store(max(1, min(share, p.mostPerLog(max(1, l.joined.Load())), longestLog)))
	}
	p.tiny++
	if b.wasFull || b.count >= tinyBatch || took >= tinyTime {
		p.tiny, p.pause = 0, 0
	}
	b.recycle()
	if p.tiny < tinyStreak {
		return 0
	}
	p.tiny, p.pause = 0, min(max(shortestPause, 2*p.pause), longestPause)
	return p.pause
}

// resize sets the size of the next batch from the last. It shrinks at once, but at most doubles.
func (p *pace) resize(b *Batch, took time.Duration) {
	// A clock that stands still, or has jumped at the edge of a synctest bubble, says nothing.
	took = max(took, 1)
	p.quickest = min(p.quickest, took)
	if p.size.Load() == leastBatch && b.count <= max(2*leastBatch, len(b.sources)) {
		p.quickest, p.timedLeast = took, true // Batches cannot shrink any further, so whatever they take is a fixed cost.
	}
	aim := max(batchTime, fixedCostShare*p.quickest)
	if aim > batchTime && !p.timedLeast {
		p.size.Store(leastBatch) // Only a small batch can tell a fixed cost from slow posts.
		return
	}
	fit := float64(b.count) * float64(aim) / float64(took)
	p.size.Store(int32(max(leastBatch, min(fit, 2*float64(b.count)))))
}
