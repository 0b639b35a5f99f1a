// Package costmodel predicts the time of a batch of the priority queue on many
// cores, from its work on one core, its span, and the cost of synchronizing two.
package costmodel

import (
	"fmt"
	"math"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

const (
	// staticSteps counts the barriers of a static batch: two around the sifts
	// and two that end it. On hold, each insert is paired with an extraction, so
	// there is no insert phase.
	staticSteps = 4
	// dynamicSteps counts the hand-overs for each doubling of the workers: an
	// offer, its steal and the join.
	dynamicSteps = 3
)

var (
	backEnds       = []result.Contender{result.Static, result.Dynamic}
	predictedCores = []int{8, 16, 32, 64}

	formula = []string{
		"A batch has k calls, e = k/2 of them extractions; the heap has n keys; P = min(cores, k).",
		"work  W = the back end's time for the batch on one core, measured",
		"span  S = W (e lg e + d lg n) / (e lg e + e lg n): selecting is serial, and so are d sifts",
		"      d = 1 for static, whose sifts overlap, and 1 + lg e for dynamic, which joins between them",
		"time  T = S + (W - S)/P + e h (1 - 1/P) + sync: the e roots of sifts come back from other cores",
		fmt.Sprintf("   sync = %d b lg P for static, %d h lg P for dynamic", staticSteps, dynamicSteps),
	}
)

// Costs are what it takes two cores to synchronize.
type Costs struct {
	// HandOver is the time for one core to see another's write.
	HandOver time.Duration
	// Barrier is the time of one synchronization step.
	Barrier time.Duration
}

// Fit builds the model from the ready-made batches of the queue. Results on one
// core give the work. Those on more cores, of the same cases and sizes of batch,
// serve only to check the model.
func Fit(costs Costs, results []result.Result) *result.Model {
	m := &result.Model{HandOver: costs.HandOver, Barrier: costs.Barrier, Formula: formula}
	for _, solo := range results {
		if solo.Procs != 1 {
			continue
		}
		for _, backEnd := range backEnds {
			c := curve{costs, solo, backEnd}
			for _, cores := range predictedCores {
				m.Predictions = append(m.Predictions, c.predict(cores))
			}
			for _, team := range results {
				if team.Procs > 1 && team.CompareCost == solo.CompareCost {
					m.Checks = append(m.Checks, c.check(team)...)
				}
			}
		}
	}
	return m
}

// curve is the model of one back end in one case.
type curve struct {
	Costs
	solo    result.Result // the case on one core
	backEnd result.Contender
}

// seconds returns the measured time of one batch.
func seconds(p result.Point, c result.Contender) float64 {
	return float64(p.Batch) / p.Row(c).Throughput.Median
}

// speedup evaluates the formula at a point of c.solo.
func (c curve) speedup(p result.Point, cores int) float64 {
	e := max(float64(p.Batch)/2, 1)
	workers := float64(min(cores, p.Batch))
	selecting, depth := e*math.Log2(e), math.Log2(float64(c.solo.Size))
	work := seconds(p, c.backEnd)
	sifts, step := 1.0, staticSteps*c.Barrier
	if c.backEnd == result.Dynamic {
		sifts, step = 1+math.Log2(e), dynamicSteps*c.HandOver
	}
	span := work * (selecting + sifts*depth) / (selecting + e*depth)
	total := span + (work-span)/workers + e*c.HandOver.Seconds()*(1-1/workers) + step.Seconds()*math.Log2(workers)
	return seconds(p, result.Sequential) / total
}

func (c curve) setting(cores int) result.Setting {
	return result.Setting{CompareCost: c.solo.CompareCost, BackEnd: c.backEnd, Cores: cores}
}

func (c curve) predict(cores int) result.Prediction {
	x := result.Prediction{Setting: c.setting(cores)}
	for _, p := range c.solo.Points {
		speedup := c.speedup(p, cores)
		if speedup > 1 && x.Crossover == 0 {
			x.Crossover = p.Batch
		}
		if p.Batch == cores {
			x.Speedup = speedup
		}
	}
	return x
}

func (c curve) check(team result.Result) []result.ModelCheck {
	checks := make([]result.ModelCheck, len(team.Points))
	for i, p := range team.Points {
		checks[i] = result.ModelCheck{
			Setting:   c.setting(team.Procs),
			Batch:     p.Batch,
			Predicted: c.speedup(c.solo.Points[i], team.Procs),
			Measured:  seconds(p, result.Sequential) / seconds(p, c.backEnd),
		}
	}
	return checks
}
