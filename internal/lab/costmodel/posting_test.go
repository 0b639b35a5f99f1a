package costmodel

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// postingModel has applies of 100 ns a post, of which 20 ns are serial. Without work, a post takes 100 ns in both back
// ends, and an update takes 125 ns under the buffered lock. With 1 µs of work, all have the given rate.
func postingModel(working float64) result.PostingModel {
	const work, span = PostBatch * 100, PostBatch * 20
	in := Inputs{Profiles: []result.Profile{{BackEnd: result.Dynamic, Batch: PostBatch, Shape: result.Shape{Work: work, Span: span}}}}
	for _, cores := range Cores(2) {
		shape := result.Shape{Work: work, Span: span + (work-span)/time.Duration(cores)}
		in.Profiles = append(in.Profiles, result.Profile{BackEnd: result.Static, Batch: PostBatch, Team: cores, Shape: shape})
	}
	measured := func(own time.Duration, modes, locks float64) result.Result {
		rows := []result.Row{row(result.Static, modes), row(result.Dynamic, modes), row(result.Buffered, locks), row(result.Mutex, locks/2)}
		return result.Result{Case: result.Case{Experiment: result.Posting, Procs: 2, Work: own}, Points: []result.Point{{Clients: 2, Rows: rows}}}
	}
	return fitPosting(in, []result.Result{measured(0, 1e7, 8e6), measured(time.Microsecond, working, working)})
}

func TestFitPosting_FollowsTheFormula(t *testing.T) {
	m := postingModel(1.5e6)
	require.Len(t, m.Logging, 2)
	assert.InDelta(t, 2*(100-60), float64(m.Logging[1].PerCall), 1)

	require.Len(t, m.Rates, 2*4*6)
	working := m.Rates[4*6:]
	for i, nanoseconds := range map[int]float64{
		0: 1080.0/2 + 60, 5: 1080.0/64 + 21.25, // static on 2 and 64 cores
		6: 1080.0/2 + 60, 11: 1080.0/64 + 21.25, // dynamic
		12: 1125.0 / 2, 17: 125, // buffered
		23: 250, // mutex
	} {
		assert.InEpsilon(t, 1e9/nanoseconds, working[i].Predicted, 1e-6, "%+v", working[i])
	}
	assert.InEpsilon(t, 1.5e6, working[0].Measured, 1e-9)
	assert.Zero(t, working[5].Measured)
}

func TestFitPosting_PredictsWithoutTheMeasurementsThatCheckIt(t *testing.T) {
	slow, fast := postingModel(1e6), postingModel(2e6)
	for i, r := range slow.Rates {
		assert.InEpsilon(t, r.Predicted, fast.Rates[i].Predicted, 1e-12)
	}
}
