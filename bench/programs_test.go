package bench

// Two fork-join programs, each beside its best form without this library. Every run's result is checked.

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// agreeing times programs that must all give the same result, and compares the first with the best of the others.
func agreeing(b *testing.B, names []string, programs ...func() int) cell {
	want := sync.OnceValue(programs[len(programs)-1])
	var contenders []contender
	for i, program := range programs {
		contenders = append(contenders, timed(names[i], 1, func() { want() }, func() {
			if got := program(); got != want() {
				b.Fatalf("%s got %d, want %d", names[i], got, want())
			}
		}))
	}
	measured := sideBySide(b, contenders...)
	measured.ratio(names[0], names[1:]...)
	return measured
}

// search is a breadth-first search in progress.
type search struct {
	neighbours [][]int32
	seen       []atomic.Bool
}

// expand returns the unseen neighbours of some vertices, and marks them.
func (s search) expand(frontier []int32) (next []int32) {
	for _, u := range frontier {
		for _, v := range s.neighbours[u] {
			if !s.seen[v].Load() && !s.seen[v].Swap(true) {
				next = append(next, v)
			}
		}
	}
	return next
}

// distances returns the sum of the distances from vertex 0, given a way to expand a whole level.
func distances(neighbours [][]int32, level func(s search, frontier []int32) []int32) (total int) {
	s := search{neighbours, make([]atomic.Bool, len(neighbours))}
	s.seen[0].Store(true)
	for depth, frontier := 0, []int32{0}; len(frontier) > 0; depth++ {
		total += depth * len(frontier)
		frontier = level(s, frontier)
	}
	return total
}

// levelGrain is the fewest vertices that either parallel form hands to a worker.
const levelGrain = 256

// BenchmarkProgramSearch is a breadth-first search of 10^6 vertices. A random graph has a few wide levels, and a
// grid has two thousand narrow ones.
func BenchmarkProgramSearch(b *testing.B) {
	const side, n = 1000, 1000 * 1000
	each(b, "graph", []string{"random", "grid"}, func(b *testing.B, shape string) {
		r, neighbours := driver.NewRand(1, 0), make([][]int32, n)
		for u := range neighbours {
			for _, v := range []int{u - side, u - 1, u + 1, u + side} {
				if shape == "random" {
					v = r.IntN(n)
				}
				if 0 <= v && v < n && (shape == "random" || v/side == u/side || v%side == u%side) {
					neighbours[u] = append(neighbours[u], int32(v))
				}
			}
		}
		agreeing(b, []string{"ForGrain", "goroutines", "serial"}, func() (total int) {
			wsruntime.Run(func(w *worker) {
				total = distances(neighbours, func(s search, frontier []int32) []int32 {
					parts := make([][]int32, len(frontier)/levelGrain+1)
					wsruntime.ForGrain(w, 0, len(frontier), levelGrain, func(_ *worker, lo, hi int) { parts[lo/levelGrain] = s.expand(frontier[lo:hi]) })
					return slices.Concat(parts...)
				})
			})
			return total
		}, func() int {
			procs := runtime.GOMAXPROCS(0)
			return distances(neighbours, func(s search, frontier []int32) []int32 {
				parts := slices.Collect(slices.Chunk(frontier, max(levelGrain, len(frontier)/procs+1)))
				var wg sync.WaitGroup
				for i := 1; i < len(parts); i++ {
					wg.Go(func() { parts[i] = s.expand(parts[i]) })
				}
				parts[0] = s.expand(parts[0])
				wg.Wait()
				return slices.Concat(parts...)
			})
		}, func() int { return distances(neighbours, search.expand) })
	})
}

type point struct{ x, y float64 }

// edge is a candidate edge of a convex hull, and the points to its left.
type edge struct {
	from, to point
	outside  []point
}

func leftness(from, to, p point) float64 {
	return (to.x-from.x)*(p.y-from.y) - (to.y-from.y)*(p.x-from.x)
}

// split is quickhull's step: it replaces e with the two edges through its farthest point.
func (e edge) split() (a, b edge) {
	var far point
	most := 0.0
	for _, p := range e.outside {
		if d := leftness(e.from, e.to, p); d > most {
			far, most = p, d
		}
	}
	first := keepLeft(e.from, far, e.outside)
	return first, keepLeft(far, e.to, e.outside[len(first.outside):])
}

// keepLeft moves to the front the points that are left of an edge.
func keepLeft(from, to point, points []point) edge {
	n := 0
	for i, p := range points {
		if leftness(from, to, p) > 0 {
			points[i], points[n] = points[n], p
			n++
		}
	}
	return edge{from, to, points[:n]}
}

func hullBoth(w *worker, e edge) int {
	if len(e.outside) == 0 {
		return 1
	}
	first, second := e.split()
	a, b := wsruntime.Both(w, hullBoth, first, second)
	return a + b
}

// hullGoroutines starts a goroutine for each half that has at least cutOff points.
func hullGoroutines(e edge, cutOff int) int {
	if len(e.outside) == 0 {
		return 1
	}
	first, second := e.split()
	if len(second.outside) < cutOff {
		return hullGoroutines(first, cutOff) + hullGoroutines(second, cutOff)
	}
	b := make(chan int, 1)
	go func() { b <- hullGoroutines(second, cutOff) }()
	return hullGoroutines(first, cutOff) + <-b
}

// BenchmarkProgramHull counts the edges of the upper hull of 10^6 points, by quickhull. Few of those in a disc are
// on the hull, and nearly all of those on a circle.
func BenchmarkProgramHull(b *testing.B) {
	each(b, "points", []string{"disc", "circle"}, func(b *testing.B, shape string) {
		r, points, scratch := driver.NewRand(1, 0), make([]point, 1_000_000), make([]point, 1_000_000)
		for i := range points {
			y, x := math.Sincos(math.Pi * r.Float64())
			radius := map[string]float64{"disc": math.Sqrt(r.Float64()), "circle": 1}[shape]
			points[i] = point{radius * x, radius * y}
		}
		whole := func() edge { return keepLeft(point{-1, 0}, point{1, 0}, scratch[:copy(scratch, points)]) }
		agreeing(b, []string{"Both", "goroutines", "serial"}, func() (edges int) {
			wsruntime.Run(func(w *worker) { edges = hullBoth(w, whole()) })
			return edges
		}, func() int { return hullGoroutines(whole(), 4096) }, func() int { return hullGoroutines(whole(), math.MaxInt) })
	})
}
