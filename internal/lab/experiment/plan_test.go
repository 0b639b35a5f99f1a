package experiment

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func mustPlan(t *testing.T, o Options) *Plan {
	t.Helper()
	p, err := NewPlan(o)
	require.NoError(t, err)
	return p
}

func TestNewPlan_DefaultHasACheapCaseAndAHeavyOne(t *testing.T) {
	p := mustPlan(t, Options{Procs: []int{2}})
	require.Len(t, p.sweeps, 10)
	cheap := result.Case{Experiment: result.Clients, Structure: result.Queue, Workload: result.Paper, Heap: result.Binary, Size: 100_000, Procs: 2}
	heavy := cheap
	heavy.Workload, heavy.CompareCost = result.Hold, time.Microsecond
	assert.Equal(t, []sweep{{cheap, []int{1, 2, 64}, contenders[result.Queue]}, {heavy, []int{1, 2, 64}, contenders[result.Queue]}}, p.sweeps[:2])
	assert.Equal(t, result.Tree, p.sweeps[2].Workload)
	assert.Equal(t, defaultBatchSizes, p.sweeps[4].loads)
	assert.Equal(t, result.Map, p.sweeps[3].Structure)
	assert.Equal(t, []int{1, 10, 100, 1000}, p.sweeps[5].loads)
	assert.Less(t, p.Estimate(), 32*time.Second)
}

func TestNewPlan_Paper(t *testing.T) {
	p := mustPlan(t, Options{Paper: true})
	assert.Len(t, p.sweeps, 2+2*3)
	assert.Equal(t, 8*7*6*6*11*time.Second, p.Estimate())

	p = mustPlan(t, Options{Paper: true, Structure: result.Queue, Duration: new(time.Second), Clients: []int{64}})
	assert.Equal(t, 2*6*6*1250*time.Millisecond, p.Estimate())
	assert.Equal(t, 8_000_000, p.sweeps[1].Size)
}

func TestNewPlan_CrossesSortedDistinctValues(t *testing.T) {
	p := mustPlan(t, Options{
		Workloads: []result.Workload{result.Hold}, Sizes: []int{50}, Clients: []int{8, 1, 8},
		Procs: []int{2, 1}, Works: []time.Duration{0, 5},
	})
	require.Len(t, p.sweeps, 2*2+2, "work between calls does not apply to batches")
	assert.Equal(t, []int{1, 8}, p.sweeps[0].loads)
	assert.Equal(t, []int{1, 10}, p.sweeps[5].loads)
	assert.Zero(t, p.sweeps[0].CompareCost, "a workload that is asked for gets no cost that was not")
}

func TestNewPlan_PicksContenders(t *testing.T) {
	p := mustPlan(t, Options{Contenders: []result.Contender{result.RWMutex, result.Dynamic}})
	require.Len(t, p.sweeps, 10)
	assert.Equal(t, []result.Contender{result.Dynamic}, p.sweeps[0].contenders, "the queue has no rwmutex")
	assert.Equal(t, []result.Contender{result.Dynamic, result.RWMutex}, p.sweeps[2].contenders)
	assert.Equal(t, []result.Contender{result.Sequential, result.Dynamic}, p.sweeps[4].contenders)

	p = mustPlan(t, Options{Contenders: []result.Contender{result.MutexStd}})
	assert.Len(t, p.sweeps, 2, "only the queue's clients")
}

func TestNewPlan_Refuses(t *testing.T) {
	file := &graphfile.Graph{Name: "g", Vertices: 2, Edges: []graphfile.Edge{{U: 0, V: 1}}}
	tree := []result.Workload{result.Tree}
	for want, o := range map[string]Options{
		`--contender is "rwmutex"`:   {Structure: result.Queue, Contenders: []result.Contender{result.RWMutex}},
		"mutex-std takes no part":    {Workloads: tree, Contenders: []result.Contender{result.MutexStd}},
		"needs static or dynamic":    {Experiments: []result.Experiment{result.Batches}, Contenders: []result.Contender{result.Auto}},
		"push needs the posting":     {Workloads: []result.Workload{result.Push}, Heaps: []result.Heap{result.Binary}},
		"either --reads 0":           {Structure: result.Map, Experiments: []result.Experiment{result.Posting}, Reads: []int{80}},
		"buffered takes no part":     {Paper: true, Contenders: []result.Contender{result.Buffered}},
		"give the others a workload": {Workloads: []result.Workload{result.Push}, Experiments: []result.Experiment{result.Clients, result.Posting}},
		"--clients is 0":             {Clients: []int{1, 0}},
		"--reads is 101":             {Reads: []int{101}},
		"--duration is 0s":           {Duration: new(time.Duration)},
		`--workload is "tree"`:       {Structure: result.Queue, Workloads: tree},
		"--compare-cost applies to":  {Workloads: tree, CompareCosts: []time.Duration{1}},
		"--batch-size applies to":    {Paper: true, BatchSizes: []int{1}},
		"--size applies to":          {Structure: result.Graph, Input: file, Sizes: []int{9}},
		"holds only 9 keys":          {Sizes: []int{9}, BatchSizes: []int{10}},
		"--window needs --input":     {Window: 1},
		"g has none":                 {Window: 1, Input: file},
		"--input replaces":           {Input: file, Workloads: tree},
		"empty has no edges":         {Input: &graphfile.Graph{Name: "empty"}},
	} {
		_, err := NewPlan(o)
		assert.ErrorContains(t, err, want)
	}
}
