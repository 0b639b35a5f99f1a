package costmodel

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// measured has a call take 1 µs sequentially, and 1/speedup of that otherwise.
func measured(procs int, speedup float64) result.Result {
	r := result.Result{Case: result.Case{Size: 1 << 10, Procs: procs}}
	for _, size := range []int{2, 8, 64} {
		p := result.Point{Batch: size, Rows: []result.Row{result.NewRow(result.Sequential, []result.Run{{CallsPerSecond: 1e6}})}}
		for _, c := range backEnds {
			p.Rows = append(p.Rows, result.NewRow(c, []result.Run{{CallsPerSecond: speedup * 1e6}}))
		}
		r.Points = append(r.Points, p)
	}
	return r
}

func TestFit_FollowsTheFormula(t *testing.T) {
	costs := Costs{HandOver: 100 * time.Nanosecond, Barrier: 500 * time.Nanosecond}
	m := Fit(costs, []result.Result{measured(1, 1), measured(2, 1.25)})
	require.Len(t, m.Checks, 6)
	require.Len(t, m.Predictions, 8)

	// At k = 8, W is 8 µs and S is 8 (8 + 10) / (8 + 40) = 3 µs for static,
	// and 8 (8 + 30) / (8 + 40) = 19/3 µs for dynamic.
	static, dynamic := m.Checks[1], m.Checks[4]
	assert.Equal(t, result.Setting{BackEnd: result.Static, Cores: 2}, static.Setting)
	assert.InDelta(t, 8/(3+2.5+0.2+2), static.Predicted, 1e-9)
	assert.InDelta(t, 8/(19.0/3+5.0/6+0.2+0.3), dynamic.Predicted, 1e-9)
	assert.InDelta(t, 1.25, static.Measured, 1e-9)

	static8, dynamic8 := m.Predictions[0], m.Predictions[4]
	assert.InDelta(t, 8/(3+0.625+0.35+6), static8.Speedup, 1e-9)
	assert.Equal(t, 64, static8.Crossover)
	assert.Equal(t, 8, dynamic8.Crossover)
}

func TestFit_PredictsWithoutTheMeasurementsThatCheckIt(t *testing.T) {
	fit := func(speedup float64) *result.Model {
		return Fit(Costs{time.Second, time.Second}, []result.Result{measured(1, 1), measured(2, speedup)})
	}
	assert.Equal(t, fit(1).Predictions, fit(2).Predictions)
	assert.Zero(t, fit(2).Predictions[0].Crossover)
}
