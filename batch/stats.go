package batch

import (
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// Stats is what a Combiner has done since it was created.
type Stats struct {
	// Calls counts the requests that were applied, and Batches the batches that held them.
	// A lone call is a batch of one. A post counts once it has been applied.
	Calls, Batches uint64
	// Pending counts the posts that have not yet been applied.
	Pending uint64
	// Reads counts the calls of DoRead that ran on their own callers, outside any batch.
	Reads uint64
	// Sequential, Static and Dynamic divide Batches by how they were applied. Sequential
	// counts all that the combiner applied without offering work to anybody.
	Sequential, Static, Dynamic uint64
	// ParallelCalls is the part of Calls that was in Static and Dynamic batches.
	ParallelCalls uint64
	// LargestBatch is in requests. LargestTeam is the most members of a Static team, or 1.
	LargestBatch, LargestTeam int
	// Steals counts the tasks that changed hands in Dynamic batches.
	Steals uint64
	// CombinerWork and ClientWork are the time spent working, not waiting, in Static and
	// Dynamic batches. Borrowed helpers count as clients.
	CombinerWork, ClientWork time.Duration
	// BarrierWait is the time that members of Static teams waited for each other.
	BarrierWait time.Duration
}

// MeanBatch returns the mean number of requests in a batch, or 0 before the first.
func (s Stats) MeanBatch() float64 { return ratio(float64(s.Calls), float64(s.Batches)) }

// ClientShare returns the share of the work that clients did, from 0 to 1: their share of
// the time in parallel batches, scaled by those batches' share of Calls.
func (s Stats) ClientShare() float64 {
	return ratio(float64(s.ClientWork), float64(s.ClientWork+s.CombinerWork)) *
		ratio(float64(s.ParallelCalls), float64(s.Calls))
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

func (s *Stats) add(t *Stats) {
	s.Calls += t.Calls
	s.Batches += t.Batches
	s.Reads += t.Reads
	s.Sequential += t.Sequential
	s.Static += t.Static
	s.Dynamic += t.Dynamic
	s.ParallelCalls += t.ParallelCalls
	s.LargestBatch = max(s.LargestBatch, t.LargestBatch)
	s.LargestTeam = max(s.LargestTeam, t.LargestTeam)
	s.Steals += t.Steals
	s.CombinerWork += t.CombinerWork
	s.ClientWork += t.ClientWork
	s.BarrierWait += t.BarrierWait
}

// tally is the Stats of all but ordinary lone calls and reads, which the lock counts.
type tally struct {
	mu    sync.Mutex
	stats Stats
	posts uint64 // the part of stats.Calls that was posts
}

func (t *tally) add(batch *Stats, ofPosts bool) {
	wait.Lock(&t.mu)
	t.stats.add(batch)
	if ofPosts {
		t.posts += batch.Calls
	}
	t.mu.Unlock()
}

func (p *protocol) stats() (s Stats) {
	p.mustBeMade()
	applied := uint64(0)
	if b := p.batches.Load(); b != nil {
		wait.Lock(&b.tally.mu)
		s, applied = b.tally.stats, b.tally.posts
		b.tally.mu.Unlock()
	}
	if state := p.posts.Load(); state != nil {
		s.Pending = state.logs.Total() - applied
	}
	lone := p.guard.lock.LoneCalls()
	one := int(min(lone, 1))
	s.add(&Stats{
		Calls: lone, Batches: lone, Sequential: lone, LargestBatch: one, LargestTeam: one,
		Reads: p.guard.lock.Reads(),
	})
	return s
}
