package bench

// The program of the README, which counts the ways to write each number as a sum of two cubes.

import (
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/btree"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// cubes is the sums of two cubes of numbers below limit. Each of its forms returns the first sum from a given one on that
// can be written in three ways, plus the number of distinct sums.
type cubes struct {
	limit int
	from  int64
}

func (c cubes) posted() int {
	ways := ordered.New[int64, int]()
	increment := func(n int, _ bool) (int, bool) { return n + 1, true }
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 1, c.limit, func(_ *wsruntime.Worker, lo, hi int) {
			for a := int64(lo); a < int64(hi); a++ {
				for b := int64(1); b <= a; b++ {
					ways.PostUpdate(a*a*a+b*b*b, increment)
				}
			}
		})
	})
	for sum, n := range ways.Ascend(c.from) {
		if n >= 3 {
			return int(sum) + ways.Len()
		}
	}
	return 0
}

func (c cubes) locked() int {
	var ways cubeTree
	var mu sync.Mutex
	wsruntime.Run(func(w *worker) {
		wsruntime.For(w, 1, c.limit, func(_ *worker, lo, hi int) {
			for a := int64(lo); a < int64(hi); a++ {
				for b := int64(1); b <= a; b++ {
					mu.Lock()
					ways.increment(a*a*a + b*b*b)
					mu.Unlock()
				}
			}
		})
	})
	return ways.answer(c.from)
}

func (c cubes) serial() int {
	var ways cubeTree
	for a := int64(1); a < int64(c.limit); a++ {
		for b := int64(1); b <= a; b++ {
			ways.increment(a*a*a + b*b*b)
		}
	}
	return ways.answer(c.from)
}

type cubeTree struct{ btree.Map[int64, int] }

// increment searches the tree only once for a new sum, which nearly every sum is.
func (t *cubeTree) increment(sum int64) {
	if n, found := t.Set(sum, 1); found {
		t.Set(sum, n+1)
	}
}

func (t *cubeTree) answer(from int64) (answer int) {
	t.Ascend(from, func(sum int64, n int) bool {
		if n >= 3 {
			answer = int(sum) + t.Len()
		}
		return n < 3
	})
	return answer
}

// BenchmarkCubes sets the README's program beside the same loop with a mutex around a B-tree, and beside a serial loop with
// no lock. The README's limit is 1,500, which gives 1.1 million keys, and 4,500 gives 10 million.
func BenchmarkCubes(b *testing.B) {
	each(b, "limit", axis([]int{1500, 4500}, 1500), func(b *testing.B, limit int) {
		c := cubes{limit, 1e9}
		m := agreeing(b, []string{"posts", "mutex", "serial"}, c.posted, c.locked, c.serial)
		m.ratio("posts", "mutex")
		m.ratio("posts", "serial")
	})
}

func TestCubes_FormsAgree(t *testing.T) {
	c := cubes{limit: 437} // The least sum with three ways is 167³ + 436³.
	requireAgreement(t, c.posted, c.locked, c.serial)
}

// An Example cannot be imported, so the benchmark has a copy of its loop, which must stay the same.
func TestCubes_PostsAsTheExampleDoes(t *testing.T) {
	loopOf := func(path, limit string) string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		_, loop, _ := strings.Cut(string(text), "ways := ordered.New")
		loop, _, found := strings.Cut(loop, "ways.Ascend")
		require.True(t, found, path)
		return strings.Replace(regexp.MustCompile(` //.*`).ReplaceAllString(loop, ""), limit, "LIMIT", 1)
	}
	require.Equal(t, loopOf("../example_test.go", "1500"), loopOf("cubes_test.go", "c.limit"))
}
