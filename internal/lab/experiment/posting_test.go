package experiment

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var onlyPosting = []result.Experiment{result.Posting}

func postingCases(p *Plan) (cases []result.Case) {
	for _, s := range p.sweeps {
		if s.Experiment == result.Posting {
			cases = append(cases, s.Case)
		}
	}
	return cases
}

func TestNewPlan_PostsWithAndWithoutWork(t *testing.T) {
	bare := result.Case{Experiment: result.Posting, Structure: result.Map, Workload: result.Uniform, Size: postedKeys, Procs: 4}
	working := bare
	working.Work = ownWork
	p := mustPlan(t, Options{Procs: []int{4}})
	assert.Equal(t, []sweep{{bare, []int{4}, posters}, {working, []int{4}, posters}}, p.sweeps[8:])

	cases := postingCases(mustPlan(t, Options{Experiments: onlyPosting, Works: []time.Duration{0}}))
	require.Len(t, cases, 3)
	assert.Equal(t, result.Quick, cases[0].Heap, "no other queue posts")
	assert.Equal(t, []result.Workload{result.Push, result.Tree, result.Uniform}, []result.Workload{cases[0].Workload, cases[1].Workload, cases[2].Workload})
}

func TestNewPlan_PostsNothingThatAFlagRulesOut(t *testing.T) {
	for flag, o := range map[string]Options{
		"--reads":        {Reads: []int{80}},
		"--heap":         {Structure: result.Queue, Heaps: []result.Heap{result.Binary}},
		"--compare-cost": {Structure: result.Queue, CompareCosts: []time.Duration{10}},
		"--workload":     {Workloads: []result.Workload{result.Hold}},
		"--paper":        {Paper: true},
	} {
		assert.Empty(t, postingCases(mustPlan(t, o)), flag)
	}
}

// eachPostingSubject runs test on each structure, at the given size.
func eachPostingSubject(t *testing.T, size int, test func(*testing.T, subject)) {
	p := mustPlan(t, Options{Experiments: onlyPosting, Works: []time.Duration{0}, Sizes: []int{size}})
	for _, c := range postingCases(p) {
		t.Run(string(c.Structure), func(t *testing.T) { test(t, p.newSubject(c)) })
	}
}

func TestPosting_EveryContenderPassesItsCheck(t *testing.T) {
	// The smaller size leaves some clients without a key or an edge of their own.
	for _, size := range []int{2, 3000} {
		eachPostingSubject(t, size, func(t *testing.T, s subject) {
			for _, name := range posters {
				trial := s.posting(name, 6)
				_, _, err := trial.measure(t.Context(), driver.Config{Clients: 6, Duration: 2 * time.Millisecond})
				assert.NoError(t, err, name)
			}
		})
	}
}

func TestPosting_SettlingAppliesEveryPost(t *testing.T) {
	const posts = 100
	eachPostingSubject(t, 3000, func(t *testing.T, s subject) {
		for name := range modes {
			trial := s.posting(name, 1)
			before, post := trial.stats().Calls, trial.client(0)
			for range posts {
				post()
			}
			trial.settle()
			assert.Zero(t, trial.stats().Pending, name)
			assert.GreaterOrEqual(t, trial.stats().Calls-before, uint64(posts), name)
		}
	})
}

func TestPosting_CheckMissesUpdatesLeftInABuffer(t *testing.T) {
	eachPostingSubject(t, 3000, func(t *testing.T, s subject) {
		for _, settled := range []bool{false, true} {
			trial := s.posting(result.Buffered, 1)
			post := trial.client(0)
			for range baseline.BufferSize + 100 {
				post()
			}
			if settled {
				trial.settle()
			}
			assert.Equal(t, settled, trial.check() == nil)
		}
	})
}
