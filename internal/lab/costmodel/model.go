// Package costmodel predicts the time of a batch on many cores, from the work and the span that the profilers
// measured on one, and from what it costs two cores to synchronize and to gather a call.
package costmodel

import (
	"fmt"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var (
	formula = []string{
		"A batch has k calls and P = min(cores, k) workers. Its profile gives the work W, the span S, " +
			"and the N barriers or steals along the span. Static is profiled with a team of P.",
		"static:  T = S + N b P/2 + k m",
		"dynamic: T = S + (W - S)/P + N h + k m",
		fmt.Sprintf("m is what a call's data costs to move between cores, which no profile sees. "+
			"It is the rest of the time of a batch of %d on this machine, and that size is left out of the checks.", Probe),
		"With k clients, a call takes T/k + g. g is the cost of gathering: what a call takes in sequential mode " +
			"beyond its share of a ready-made batch. A mutex keeps the rate that was measured here.",
		fmt.Sprintf("With a client that posts on each core, a post takes (w + l)/P + T/k, for k = %d and m = 0. w is the client's own work. "+
			"l is the cost of logging a post: the rest of its time on this machine when w = 0, which is left out of the checks.", PostBatch),
		"A lock that takes c for an update when w = 0 takes max(c, (w + c)/P).",
	}
)

// Probe is the one size of batch whose time on the machine's cores goes into the model.
const Probe = 512

var crossoverCores = []int{8, 16, 32, 64}

// Cores returns the numbers of cores that the model is asked about, on a machine that has the given number.
func Cores(machine int) []int {
	return slices.Compact(slices.Sorted(slices.Values([]int{2, 4, 8, 16, 32, 64, machine})))
}

// Inputs are what the model is made from, apart from the batches of [Probe] calls and the clients of Sequential.
type Inputs struct {
	Costs
	// Profiles has each subject's batches, ascending. Static has a team of each of [Cores], or of the batch's
	// size if that is less.
	Profiles []result.Profile
	// PostProfiles is the same for the subjects that post, with one batch each, of [PostBatch] updates.
	PostProfiles []result.Profile
}

// fitted is a model under construction.
type fitted struct {
	Inputs
	*result.Model
}

// Fit builds the model, and checks it against results, which are on the machine's cores.
func Fit(in Inputs, results []result.Result) *result.Model {
	f := fitted{in, &result.Model{HandOver: in.HandOver, Barrier: in.Barrier, Profiles: in.Profiles, Formula: formula}}
	for _, r := range results {
		if r.Experiment == result.Batches {
			f.addBatches(r, result.Static)
			f.addBatches(r, result.Dynamic)
		}
	}
	for _, r := range results {
		for _, p := range r.Points {
			if r.Experiment == result.Clients {
				f.addClients(r, p)
			}
		}
	}
	f.Posting = fitPosting(Inputs{Costs: in.Costs, Profiles: in.PostProfiles}, results)
	return f.Model
}

func (f fitted) addBatches(r result.Result, backEnd result.Contender) {
	here := result.Setting{Subject: r.Subject(), BackEnd: backEnd, Cores: r.Procs}
	probe := r.Points[slices.IndexFunc(r.Points, func(p result.Point) bool { return p.Batch == Probe })]
	// The probe's speed-up counts, and not its time, because the machine's speed may have drifted since.
	rest := f.profile(here, Probe).Sequential.Seconds()/probe.Speedup(backEnd) - f.scheduled(here, Probe)
	f.Sharing = append(f.Sharing, result.CallCost{Setting: here, PerCall: duration(rest / Probe)})

	for _, p := range r.Points {
		if p.Batch != Probe {
			f.Checks = append(f.Checks, result.ModelCheck{Setting: here, Batch: p.Batch, Predicted: f.speedup(here, p.Batch), Measured: p.Speedup(backEnd)})
		}
	}
	for _, cores := range crossoverCores {
		here.Cores = cores
		f.Predictions = append(f.Predictions, f.predict(here, r.Points))
	}
}

func (in Inputs) profile(s result.Setting, batch int) result.Profile {
	return in.Profiles[slices.IndexFunc(in.Profiles, func(p result.Profile) bool {
		sameTeam := s.BackEnd == result.Dynamic || p.Team == min(s.Cores, batch)
		return p.Subject == s.Subject && p.BackEnd == s.BackEnd && p.Batch == batch && sameTeam
	})]
}

// scheduled is the formula without m.
func (in Inputs) scheduled(s result.Setting, batch int) (seconds float64) {
	p, workers := in.profile(s, batch), float64(min(s.Cores, batch))
	work, span := p.Work.Seconds(), p.Span.Seconds()
	if s.BackEnd == result.Dynamic {
		return span + (work-span)/workers + p.Passages*in.HandOver.Seconds()
	}
	// The members arrive at one counter, one after another.
	return span + p.Passages*in.Barrier.Seconds()*workers/2
}

// seconds evaluates the formula.
func (f fitted) seconds(s result.Setting, batch int) float64 {
	sharing := f.Sharing[slices.IndexFunc(f.Sharing, func(m result.CallCost) bool { return m.Subject == s.Subject && m.BackEnd == s.BackEnd })]
	// A batch that does not fork stays on one core.
	moved := float64(batch) * min(1, f.profile(s, batch).Passages)
	return f.scheduled(s, batch) + moved*sharing.PerCall.Seconds()
}

func (f fitted) speedup(s result.Setting, batch int) float64 {
	return f.profile(s, batch).Sequential.Seconds() / f.seconds(s, batch)
}

func (f fitted) predict(s result.Setting, batches []result.Point) result.Prediction {
	// clearly keeps a batch with no parallel work, which is level with Sequential, from overtaking it by noise.
	const clearly = 1.1
	x := result.Prediction{Setting: s}
	for _, p := range batches {
		speedup := f.speedup(s, p.Batch)
		if speedup > clearly && x.Crossover == 0 {
			x.Crossover = p.Batch
		}
		if p.Batch == s.Cores {
			x.Speedup = speedup
		}
	}
	return x
}

// addClients takes each client to be in every batch.
func (f fitted) addClients(r result.Result, p result.Point) {
	clients := float64(p.Clients)
	alone := f.profile(result.Setting{Subject: r.Subject(), BackEnd: result.Dynamic}, p.Clients).Sequential
	gathering := duration(1/max(1, p.Row(result.Sequential).Throughput.Median) - alone.Seconds()/clients)
	f.Gathering = append(f.Gathering, result.Gathering{Subject: r.Subject(), Clients: p.Clients, PerCall: gathering})

	for _, c := range []result.Contender{result.Static, result.Dynamic, result.Mutex} {
		measured := p.Row(c).Throughput.Median
		for _, cores := range Cores(r.Procs) {
			s := result.Setting{Subject: r.Subject(), BackEnd: c, Cores: cores}
			rate := result.Rate{Setting: s, Clients: p.Clients, Predicted: measured}
			if !c.IsLock() {
				rate.Predicted = 1 / (f.seconds(s, p.Clients)/clients + gathering.Seconds())
			}
			if cores == r.Procs {
				rate.Measured = measured
			}
			f.Rates = append(f.Rates, rate)
		}
	}
}

// duration converts a difference of two measurements, which noise can make negative.
func duration(seconds float64) time.Duration {
	return time.Duration(max(0, seconds) * float64(time.Second))
}
