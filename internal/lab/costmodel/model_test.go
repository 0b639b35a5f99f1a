package costmodel

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var sizes = []int{8, 16, 32, 64, Probe}

// inputs has calls of 1 µs, of which a quarter is serial, and four passages in each batch.
func inputs() Inputs {
	in := Inputs{Costs: Costs{HandOver: 250 * time.Nanosecond, Barrier: 500 * time.Nanosecond}}
	for _, size := range sizes {
		work := time.Duration(size) * time.Microsecond
		p := result.Profile{BackEnd: result.Dynamic, Batch: size, Sequential: work, Shape: result.Shape{Work: work, Span: work / 4, Passages: 4}}
		in.Profiles = append(in.Profiles, p)
		for _, cores := range Cores(2) {
			p.BackEnd, p.Team = result.Static, min(cores, size)
			p.Span = work/4 + 3*work/4/time.Duration(p.Team)
			in.Profiles = append(in.Profiles, p)
		}
	}
	return in
}

func row(c result.Contender, rate float64) result.Row {
	return result.NewRow(c, []result.Run{{CallsPerSecond: rate}})
}

// measured has the probe take 100 ns a call more than its profile explains, and the rest go at the given speed-up.
func measured(speedup float64) []result.Result {
	batches := result.Result{Case: result.Case{Experiment: result.Batches, Procs: 2}}
	for _, size := range sizes {
		static, dynamic := speedup, speedup
		if size == Probe {
			static, dynamic = Probe/(320+2+51.2), Probe/(320+1+51.2)
		}
		batches.Points = append(batches.Points, result.Point{Batch: size, Rows: []result.Row{
			row(result.Sequential, 3e6), row(result.Static, static*3e6), row(result.Dynamic, dynamic*3e6),
		}})
	}
	clients := result.Result{Case: result.Case{Experiment: result.Clients, Procs: 2}, Points: []result.Point{
		{Clients: 64, Rows: []result.Row{row(result.Sequential, 1e6/1.3), row(result.Static, 1), row(result.Dynamic, speedup*1e6), row(result.Mutex, 7e5)}},
	}}
	return []result.Result{clients, batches}
}

func TestFit_FollowsTheFormula(t *testing.T) {
	m := Fit(inputs(), measured(1.25))
	require.Len(t, m.Checks, 2*4, "the probe is no check")
	static, dynamic := m.Checks[0], m.Checks[4]
	assert.Equal(t, result.Setting{BackEnd: result.Static, Cores: 2}, static.Setting)
	assert.InEpsilon(t, 8/(5+2+0.8), static.Predicted, 0.01)
	assert.InEpsilon(t, 8/(5+1+0.8), dynamic.Predicted, 0.01)
	assert.InEpsilon(t, 1.25, static.Measured, 1e-9)

	require.Len(t, m.Predictions, 2*4)
	static8, dynamic64 := m.Predictions[0], m.Predictions[7]
	assert.InEpsilon(t, 8/(2.75+8+0.8), static8.Speedup, 0.01)
	assert.Equal(t, 32, static8.Crossover)
	assert.InEpsilon(t, 64/(16.75+1+6.4), dynamic64.Speedup, 0.01)

	require.Len(t, m.Rates, 3*6)
	two, many, lock := m.Rates[6], m.Rates[11], m.Rates[17]
	assert.InEpsilon(t, 1e6/((40+1+6.4)/64+0.3), two.Predicted, 0.01)
	assert.InEpsilon(t, 1.25e6, two.Measured, 1e-9)
	assert.InEpsilon(t, 1e6/((16.75+1+6.4)/64+0.3), many.Predicted, 0.01)
	assert.Zero(t, many.Measured)
	assert.Equal(t, result.Rate{Setting: result.Setting{BackEnd: result.Mutex, Cores: 64}, Clients: 64, Predicted: 7e5}, lock)
}

func TestFit_PredictsWithoutTheMeasurementsThatCheckIt(t *testing.T) {
	predicted := func(speedup float64) (all []float64) {
		m := Fit(inputs(), measured(speedup))
		for _, c := range m.Checks {
			all = append(all, c.Predicted)
		}
		for _, r := range m.Rates {
			all = append(all, r.Predicted)
		}
		return all
	}
	assert.Equal(t, predicted(1), predicted(2))
}

func TestCores_HasTheMachines(t *testing.T) {
	assert.Equal(t, []int{2, 4, 8, 12, 16, 32, 64}, Cores(12))
	assert.True(t, slices.Contains(Cores(128), 128))
}
