package report

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// term is a word that the page uses, with its meaning.
type term struct{ Name, Meaning string }

var contenderMeanings = map[result.Contender]string{
	result.Sequential: "Waiting calls are gathered into a batch, and one caller applies it alone.",
	result.Static:     "A fixed team of the batch's callers applies it in steps, each with a fixed share, and meets after each step.",
	result.Dynamic:    "The batch is forked into tasks, and whichever of its callers is free steals the next.",
	result.Auto:       "The default mode. It times the three modes, and letting callers take turns without a batch, and uses the fastest.",
	result.Mutex:      "A sync.Mutex around the same sequential code that the modes use.",
	result.MutexStd:   "A sync.Mutex around container/heap.",
	result.RWMutex:    "A sync.RWMutex around the same sequential code, with queries under the read lock.",
}

var workloadMeanings = map[result.Workload]string{
	result.Paper:   "Each call pops the least key or pushes a random one, with equal chance.",
	result.Hold:    "A client pops the least key, and pushes it back larger by a random step, as a simulation does with events.",
	result.Tree:    "A read asks whether two random vertices are connected. An update adds or removes an edge of one random tree.",
	result.Trees:   "As the tree workload, with the edges of ten random trees.",
	result.File:    "A read asks whether two random vertices are connected. An update adds or removes a random edge of the file.",
	result.Replay:  "A read asks whether two random vertices are connected. Edges come with the file's events, and go when the window has passed.",
	result.Uniform: "A read looks up a random key. An update sets or deletes one.",
}

var experimentTerms = map[result.Experiment]term{
	result.Clients: {"clients", "Goroutines that each make their next call as soon as their last has returned."},
	result.Batches: {"ready-made batches", "Batches that go straight to the structure, with no callers to gather."},
}

// glossary defines the contenders, workloads and experiments that r has.
func glossary(r *result.Report) []term {
	var contenders, workloads, others []term
	add := func(terms *[]term, t term) {
		if !slices.Contains(*terms, t) {
			*terms = append(*terms, t)
		}
	}
	for _, res := range r.Results {
		for _, row := range res.Points[0].Rows {
			add(&contenders, term{string(row.Contender), contenderMeanings[row.Contender]})
		}
		add(&workloads, term{string(res.Workload) + " workload", workloadMeanings[res.Workload]})
		add(&others, experimentTerms[res.Experiment])
		if res.CompareCost > 0 {
			add(&others, term{"comparisons", "A time in a queue's title, such as 1µs, is arithmetic added to each comparison of two keys."})
		}
		if res.Heap == result.Quick {
			add(&others, term{"quickheap", "The queue that pq.New makes. Without this word, the queue is the paper's binary heap."})
		}
	}
	return slices.Concat(contenders, workloads, others)
}
