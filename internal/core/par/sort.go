package par

import (
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// MaxParts is the greatest number of parts that Sort accepts. If it is larger, the cache cannot hold a line for each part
// while entries move. If it is smaller, callers can divide their work among fewer tasks.
const MaxParts = 1024

// mostBlocks is the greatest number of blocks into which Sort cuts its items. If it is larger, there are more counters to
// sum. If it is smaller, fewer cores can share the counting and the moving.
const mostBlocks = 256

// countersPerTask is the number of counters that take about as long to sum as a few steals.
const countersPerTask = 8192

// Counts has a number for each part.
type Counts [MaxParts]int

// row is the counters of the items from lo up to hi.
type row struct {
	lo, hi int
	counts Counts
}

var idleRows = scratch.PoolOf[row]()

// Sort organizes a stable counting sort. Each of the caller's n items may produce entries, and each entry belongs to
// one of the parts. The caller stores both, and Sort only computes indices.
//
// First Sort calls count on ranges of at least about grain items, and count adds the number of the range's entries in each
// part to counts. Then Sort calls move on the same ranges. There counts[p] is the index at which move must write the
// range's next entry of part p, and move increments it after each entry. Ranges may run in parallel.
//
// Sort returns the index at which each part starts, followed by the total number of entries.
func Sort(loop Loop, n, grain, parts int, count, move func(lo, hi int, counts *Counts)) (starts []int) {
	// The loop gives each task as many blocks as suits its cores, so few cores have few rows.
	rows := Collect(loop, n, max(grain, Count(n, mostBlocks)), func(lo, hi int) *row {
		r := idleRows.Get()
		r.lo, r.hi = lo, hi
		clear(r.counts[:parts])
		count(lo, hi, &r.counts)
		return r
	})
	starts = make([]int, parts+1)
	Blocks(loop, parts, Count(countersPerTask, len(rows)+1), func(_, lo, hi int) { sumColumns(rows, starts[:hi], lo) })
	total := 0
	for part, size := range starts {
		starts[part], total = total, total+size
	}
	loop(len(rows), func(first, end int) {
		for _, r := range rows[first:end] {
			for part, start := range starts[:parts] {
				r.counts[part] += start
			}
			move(r.lo, r.hi, &r.counts)
			idleRows.Put(r)
		}
	})
	return starts
}

// sumColumns sets sizes[p] to the number of entries in part p, for each p from first on. It replaces each row's count
// with the sum of those in the rows before.
func sumColumns(rows []*row, sizes []int, first int) {
	for _, r := range rows {
		for part := first; part < len(sizes); part++ {
			r.counts[part], sizes[part] = sizes[part], sizes[part]+r.counts[part]
		}
	}
}
