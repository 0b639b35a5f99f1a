package wsruntime

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
)

var lengths = []int{0, 1, 2, 3, 7, 8, 9, 100, 1000, 4097}

func TestFor_CoversEachIndexExactlyOnce(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			for _, from := range []int{0, -5, math.MinInt, math.MaxInt - n} {
				hits := make([]int, n)
				p.Run(func(w *Worker) {
					For(w, from, from+n, func(_ *Worker, lo, hi int) {
						assert.Less(t, lo, hi)
						for i := lo; i < hi; i++ {
							hits[i-from]++
						}
					})
				})
				require.Equal(t, slices.Repeat([]int{1}, n), hits)
			}
		}
	})
}

func TestFor_ReversedRangeIsEmpty(t *testing.T) {
	Run(func(w *Worker) { For(w, 5, 2, func(*Worker, int, int) { t.Error("body was called") }) })
}

func TestFor_SplitsAgainForAnIdleWorker(t *testing.T) {
	for _, heavyFrom := range []int{0, 3000, 9000} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			NewPool(2).Run(func(w *Worker) {
				For(w, 0, 10000, func(_ *Worker, lo, hi int) {
					time.Sleep(time.Duration(max(0, min(hi, heavyFrom+1000)-max(lo, heavyFrom))) * time.Second)
				})
			})
			require.Less(t, time.Since(start), 650*time.Second, "1,000 s of work on two workers")
		})
	}
}

func letters(n int) []string {
	s := make([]string, n)
	for i := range s {
		s[i] = fmt.Sprintf("%c", 'a'+i*i%23)
	}
	return s
}

func concat(a, b string) string { return a + b }

func TestReduce_KeepsOrder(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			s := letters(n)
			p.Run(func(w *Worker) {
				got := Reduce(w, 0, n, func(_ *Worker, lo, hi int) string { return strings.Join(s[lo:hi], "") }, concat)
				require.Equal(t, strings.Join(s, ""), got)
			})
		}
	})
}

func TestScan_KeepsOrder(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			s := letters(n)
			whole := strings.Join(s, "")
			p.Run(func(w *Worker) { Scan(w, s, concat) })
			for i := range s {
				require.Equal(t, whole[:i+1], s[i])
			}
		}
	})
}

func TestFilter_KeepsOrderAndAsksOnce(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			var asked atomic.Int32
			p.Run(func(w *Worker) {
				got := Filter(w, letters(n), func(e string) bool { asked.Inc(); return e > "h" })
				require.Equal(t, slices.DeleteFunc(letters(n), func(e string) bool { return e <= "h" }), got)
			})
			require.EqualValues(t, n, asked.Load())
		}
	})
}
