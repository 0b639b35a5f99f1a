package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// meaning explains a word twice: in a few words for the terminal, and in sentences for the page.
type meaning struct{ brief, full string }

var contenderMeanings = map[result.Contender]meaning{
	result.Sequential: {"one caller applies a batch of calls", "Waiting calls are gathered into a batch, and one caller applies it alone."},
	result.Static: {"a team applies it in fixed shares",
		"A fixed team of the batch's callers applies it in steps, each with a fixed share, and meets after each step."},
	result.Dynamic: {"a team applies it by stealing work", "The batch is forked into tasks, and whichever of its callers is free steals the next."},
	result.Auto: {"the mode that it times as fastest",
		"The default mode. It times the three modes, and letting callers take turns without a batch, and uses the fastest."},
	result.Mutex:    {"a lock for each call", "A sync.Mutex around the same sequential code that the modes use, taken for each call."},
	result.MutexStd: {"a lock on container/heap", "A sync.Mutex around container/heap."},
	result.RWMutex:  {"a lock that reads share", "A sync.RWMutex around the same sequential code, with queries under the read lock."},
	result.Buffered: {"a lock for each " + grouped(baseline.BufferSize) + " updates",
		"Each client fills a buffer with " + grouped(baseline.BufferSize) + " updates, and takes a sync.Mutex once to make the sequential bulk call. " +
			"It gains what batching gains, and nothing from a parallel apply."},
}

var workloadMeanings = map[result.Workload]meaning{
	result.Paper: {"pop, or push a random key", "Each call pops the least key or pushes a random one, with equal chance."},
	result.Hold: {"pop, and push back larger",
		"A client pops the least key, and pushes it back larger by a random step, as a simulation does with events."},
	result.Push: {"push random keys", "Each call pushes a random key. The queue posts these by itself, once several clients push."},
	result.Tree: {"query, add or remove edges of a tree",
		"A read asks whether two random vertices are connected. An update adds or removes an edge of one random tree."},
	result.Trees: {"query, add or remove edges of ten trees",
		"A read asks whether two random vertices are connected. An update adds or removes an edge of one of ten random trees."},
	result.File: {"query, add or remove the file's edges",
		"A read asks whether two random vertices are connected. An update adds or removes a random edge of the file."},
	result.Replay: {"query, or replay the file's events",
		"A read asks whether two random vertices are connected. Edges come with the file's events, and go when the window has passed."},
	result.Uniform: {"get, set or delete random keys", "A read looks up a random key. An update sets or deletes one."},
}

var experimentTerms = map[result.Experiment]term{
	result.Clients: {"clients", "Goroutines that each make their next call as soon as their last has returned."},
	result.Batches: {"ready-made batches", "Batches that go straight to the structure, with no callers to gather."},
	result.Posting: {"posted updates", "Updates that a client logs and does not wait for. They are applied thousands at a time, " +
		"and the time to apply the last of them is counted."},
}

const (
	paperHeapNote = "The queue is the paper's heap; pq.New is faster (--heap quick)."
	quickHeapNote = "The quickheap is the queue that pq.New makes."
)

var clearlyNote = fmt.Sprintf("A contender beats another if its slowest of at least %d runs is faster than the other's fastest.", result.MinRuns)

// term is a word that a report uses, with its meaning.
type term struct{ Name, Meaning string }

// used lists, once each, the values that pick finds in r's results.
func used[T comparable](r *result.Report, pick func(result.Result) []T) []T {
	var values []T
	for _, res := range r.Results {
		for _, v := range pick(res) {
			if !slices.Contains(values, v) {
				values = append(values, v)
			}
		}
	}
	return values
}

func contendersOf(r result.Result) (names []result.Contender) {
	for _, row := range r.Points[0].Rows {
		names = append(names, row.Contender)
	}
	return names
}

func workloadOf(r result.Result) []result.Workload { return []result.Workload{r.Workload} }

// heapTerms says which queue a result is of.
func heapTerms(r result.Result) []term {
	return map[result.Heap][]term{result.Binary: {{"queue", paperHeapNote}}, result.Quick: {{"quickheap", quickHeapNote}}}[r.Heap]
}

// legend has a paragraph on r's contenders, and one on its workloads.
func legend(r *result.Report) []string {
	var contenders, workloads []string
	for _, c := range used(r, contendersOf) {
		contenders = append(contenders, fmt.Sprintf("%s: %s.", c, contenderMeanings[c].brief))
	}
	for _, w := range used(r, workloadOf) {
		structure := strings.TrimPrefix(structureNames[w.Structure()].short, "the ")
		workloads = append(workloads, fmt.Sprintf("%s (%s): %s.", structure, w, workloadMeanings[w].brief))
	}
	for _, t := range used(r, heapTerms) {
		workloads = append(workloads, t.Meaning)
	}
	return []string{strings.Join(contenders, " "), strings.Join(workloads, " ")}
}

// glossary defines for the page the contenders, workloads and experiments that r has.
func glossary(r *result.Report) []term {
	var terms []term
	for _, c := range used(r, contendersOf) {
		terms = append(terms, term{string(c), contenderMeanings[c].full})
	}
	for _, w := range used(r, workloadOf) {
		terms = append(terms, term{string(w) + " workload", workloadMeanings[w].full})
	}
	return slices.Concat(terms, used(r, heapTerms), used(r, func(res result.Result) []term {
		terms := []term{experimentTerms[res.Experiment]}
		if res.CompareCost > 0 {
			terms = append(terms, term{"comparisons", "A time in a queue's title, such as 1µs, is arithmetic added to each comparison of two keys."})
		}
		return terms
	}), []term{{"beats", clearlyNote}})
}
