// Package result holds what the experiments measure and the reports print. Its
// JSON names are those of the command's output, and are supported for good.
package result

import (
	"slices"
	"time"
)

// Experiment names one of the three experiments.
type Experiment string

const (
	// Clients has goroutines call a concurrent structure.
	Clients Experiment = "clients"
	// Batches applies ready-made batches, with no combiner.
	Batches Experiment = "batches"
	// Posting has goroutines post updates to a concurrent structure, and not wait for them.
	Posting Experiment = "posting"
)

// Structure names a data structure.
type Structure string

// The structures under test.
const (
	Queue Structure = "pq"
	Graph Structure = "graph"
	Map   Structure = "ordered"
)

// Workload names a starting state and a mix of calls.
type Workload string

// Paper, Hold and Push are the queue's workloads, Uniform is the map's, and the others are the graph's.
const (
	Paper   Workload = "paper"
	Hold    Workload = "hold"
	Push    Workload = "push"
	Uniform Workload = "uniform"
	Tree    Workload = "tree"
	Trees   Workload = "trees"
	File    Workload = "file"
	Replay  Workload = "replay"
)

// Structure returns the structure that w calls.
func (w Workload) Structure() Structure {
	switch w {
	case Paper, Hold, Push:
		return Queue
	case Uniform:
		return Map
	default:
		return Graph
	}
}

// Heap names a core of the queue.
type Heap string

// Binary is the paper's heap, and Quick is the core that pq.New makes.
const (
	Binary Heap = "binary"
	Quick  Heap = "quick"
)

// Contender names a way to apply calls.
type Contender string

// The four modes of the combiner, and the locks. Mutex and RWMutex guard the
// same sequential core that the modes use; MutexStd guards container/heap.
// With Buffered, each client fills a buffer, and then takes a mutex once to make
// the core's sequential bulk call.
const (
	Sequential Contender = "sequential"
	Static     Contender = "static"
	Dynamic    Contender = "dynamic"
	Auto       Contender = "auto"
	Mutex      Contender = "mutex"
	MutexStd   Contender = "mutex-std"
	RWMutex    Contender = "rwmutex"
	Buffered   Contender = "buffered"
)

// IsLock reports whether c is a lock rather than a mode of the combiner.
func (c Contender) IsLock() bool { return c == Mutex || c == MutexStd || c == RWMutex || c == Buffered }

// Machine describes where a report was measured.
type Machine struct {
	CPU   string `json:"cpu"`
	Cores int    `json:"cores"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	Go    string `json:"go"`
	// L1, L2 and L3 are the sizes of the data caches. They and ThreadsPerCore are zero if they are unknown.
	L1             int `json:"l1_bytes,omitempty"`
	L2             int `json:"l2_bytes,omitempty"`
	L3             int `json:"l3_bytes,omitempty"`
	ThreadsPerCore int `json:"threads_per_core,omitempty"`
	// Virtual says that a hypervisor has announced itself.
	Virtual bool `json:"virtual,omitempty"`
	// OthersShare is the share of the cores' time that went to other processes, or to other guests of the host, during
	// the measurements. It is zero if the system does not say.
	OthersShare float64 `json:"others_share,omitempty"`
}

// Busy reports whether others took enough of the cores to distort a comparison. A parallel batch waits for its slowest
// worker, so it suffers more from them than a lock does.
func (m Machine) Busy() bool { return m.OthersShare >= 0.1 }

// Report is everything that one invocation measured.
type Report struct {
	Machine Machine `json:"machine"`
	// Revision is the commit that the command was built from, or "unknown".
	Revision string `json:"revision"`
	// Command is the command line, flags included.
	Command  string        `json:"command"`
	Seed     uint64        `json:"seed"`
	Duration time.Duration `json:"duration_ns"`
	Runs     int           `json:"runs"`
	// Interrupted says that Results holds only what had finished by then.
	Interrupted bool `json:"interrupted"`
	// Notes says what a reader must know to interpret the figures.
	Notes   []string `json:"notes,omitempty"`
	Results []Result `json:"results"`
	Model   *Model   `json:"model,omitempty"`
}

// Case is one setting of every axis but the one that its experiment sweeps.
type Case struct {
	Experiment Experiment `json:"experiment"`
	Structure  Structure  `json:"structure"`
	Workload   Workload   `json:"workload"`
	// Heap is empty unless the structure is the queue.
	Heap Heap `json:"heap,omitempty"`
	// Input names the file of a File or Replay workload.
	Input string `json:"input,omitempty"`
	// Window is how long an edge of a Replay lives, in the file's unit of time.
	Window int64 `json:"window,omitempty"`
	// WindowUnit is that unit, or zero if it is unknown.
	WindowUnit time.Duration `json:"window_unit_ns,omitempty"`
	// Size counts the keys at the start, or the vertices.
	Size int `json:"size"`
	// Reads is the percentage of calls that are queries.
	Reads int `json:"reads"`
	// CompareCost is the work added to each comparison of two keys.
	CompareCost time.Duration `json:"compare_cost_ns"`
	// Work is what a client does between two calls.
	Work  time.Duration `json:"work_ns"`
	Procs int           `json:"procs"`
}

// Result is one case, at a rising number of clients or size of batch.
type Result struct {
	Case
	Points []Point `json:"points"`
}

// Point is every contender at one number of clients, or at one size of batch.
type Point struct {
	Clients int   `json:"clients,omitempty"`
	Batch   int   `json:"batch,omitempty"`
	Rows    []Row `json:"contenders"`
}

// Load returns the number of clients or the size of batch, whichever p has.
func (p Point) Load() int { return max(p.Clients, p.Batch) }

// Has reports whether all of the contenders took part.
func (p Point) Has(contenders ...Contender) bool {
	return !slices.ContainsFunc(contenders, func(c Contender) bool { return p.Row(c).Contender != c })
}

// Row returns the row of a contender, or the zero Row if it took no part.
func (p Point) Row(c Contender) Row {
	for _, row := range p.Rows {
		if row.Contender == c {
			return row
		}
	}
	return Row{}
}

// Speedup returns c's median over Sequential's.
func (p Point) Speedup(c Contender) float64 {
	return p.Row(c).Throughput.Median / p.Row(Sequential).Throughput.Median
}

// Row is one contender's runs at one point.
type Row struct {
	Contender Contender `json:"name"`
	// Throughput summarizes the runs' calls a second.
	Throughput Range `json:"calls_per_second"`
	Runs       []Run `json:"runs"`
}

// NewRow summarizes runs, of which there is at least one.
func NewRow(c Contender, runs []Run) Row {
	rates := make([]float64, len(runs))
	for i, run := range runs {
		rates[i] = run.CallsPerSecond
	}
	return Row{Contender: c, Throughput: RangeOf(rates), Runs: runs}
}

// Run is one checked measurement.
type Run struct {
	Calls          uint64  `json:"calls"`
	CallsPerSecond float64 `json:"calls_per_second"`
	// Service is nil for ready-made batches.
	*Service
	// Combining is nil where there is no combiner.
	*Combining
}

// Service is how the clients of a run fared.
type Service struct {
	P50  time.Duration `json:"p50_ns"`
	P99  time.Duration `json:"p99_ns"`
	P999 time.Duration `json:"p999_ns"`
	// LeastServed is the fewest calls of any client, over the mean.
	LeastServed float64 `json:"least_served"`
}

// Combining is what the combiner counted during a run.
type Combining struct {
	MeanBatch float64 `json:"mean_batch"`
	// ClientShare is the share of the batches' work that clients did.
	ClientShare   float64 `json:"client_share"`
	StealsPerCall float64 `json:"steals_per_call"`
	// BarrierPerCall is the nanoseconds that all members waited in barriers.
	BarrierPerCall float64 `json:"barrier_ns_per_call"`
	// Unbatched is the share of calls that were reads outside any batch.
	Unbatched float64 `json:"unbatched_share"`
	// Fallbacks counts the batches that were larger than the heap.
	Fallbacks uint64 `json:"fallbacks"`
}

// Range summarizes several measurements.
type Range struct {
	Median float64 `json:"median"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
}

// RangeOf summarizes values, of which there is at least one.
func RangeOf(values []float64) Range {
	s := slices.Sorted(slices.Values(values))
	n := len(s)
	return Range{Median: (s[(n-1)/2] + s[n/2]) / 2, Min: s[0], Max: s[n-1]}
}

// MinRuns is the fewest runs whose range can tell two contenders apart.
const MinRuns = 3

// Beats reports whether r is clearly faster than other: both have at least
// [MinRuns] runs, and r's slowest is faster than other's fastest.
func (r Row) Beats(other Row) bool {
	return min(len(r.Runs), len(other.Runs)) >= MinRuns && r.Throughput.Min > other.Throughput.Max
}

// Crossover returns the smallest load at which c beats Sequential, or zero.
func (r Result) Crossover(c Contender) int {
	for _, p := range r.Points {
		if p.Row(c).Beats(p.Row(Sequential)) {
			return p.Load()
		}
	}
	return 0
}
