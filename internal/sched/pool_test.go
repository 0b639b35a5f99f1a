package sched

import (
	"testing"

	"github.com/stretchr/testify/require"
)

type nothing struct{}

func (nothing) Run(*Worker, Span) {}

// A goroutine becomes available, and calls Recruit, while a recruit that is about to fail holds the seat.
func TestAdvertise_TriesAgainAfterARecruitThatItHid(t *testing.T) {
	var p *Pool
	tries := 0
	p = NewPoolFunc(func() bool {
		if tries++; tries == 1 {
			p.Recruit()
		}
		return false
	})
	p.SetHelpers(1)
	p.Run(func(w *Worker) { w.Fork(nothing{}, Span{}) })
	require.Equal(t, 2, tries)
	require.Zero(t, p.seats.Load())
}
