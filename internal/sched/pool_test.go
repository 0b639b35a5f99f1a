package sched

import (
	"testing"

	"github.com/stretchr/testify/require"
)

type nothing struct{}

func (nothing) Run(*Worker, Span) {}

// A goroutine becomes available and calls RecruitAgain, while a recruit that is about to fail is still counted as a
// searching helper.
func TestRecruit_TriesAgainIfRecruitAgainOverlapsAFailure(t *testing.T) {
	var p *Pool
	tries := 0
	p = NewPoolFunc(func() bool {
		if tries++; tries == 1 {
			p.RecruitAgain()
		}
		return false
	})
	p.SetHelpers(1)
	p.Run(func(w *Worker) { w.Fork(nothing{}, Span{}) })
	require.Equal(t, 2, tries)
	require.Zero(t, p.helpers.Load())
}

// The test holds every lock that there is. A fork and a failed steal must need none, and must not change the pool's
// counts.
func TestPool_AForkAndAFailedStealShareNothing(t *testing.T) {
	p := NewPool(0)
	p.Run(func(w *Worker) {
		w.attach()
		for i := range p.roster {
			p.roster[i].mu.Lock()
			defer p.roster[i].mu.Unlock()
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		require.Nil(t, p.steal(nil))
		w.Finish(func() { w.Fork(nothing{}, Span{}) })
		require.Zero(t, p.helpers.Load()+uint64(p.recruitAgainCalls.Load())+p.steals.Load())
	})
}

func TestRoster_ShrinksAfterManyVictimsLeaveAndKeepsTheRest(t *testing.T) {
	p := NewPool(0)
	victims := make([]victim, 1000)
	for i := range victims {
		victims[i].addToRoster(p)
	}
	job := new(job)
	victims[500].deque.Push(job)
	for i := range victims {
		if i != 500 {
			victims[i].removeFromRoster()
		}
	}
	require.LessOrEqual(t, len(p.roster[0].all()), keptSlots)
	require.Same(t, job, p.steal(nil))
}
