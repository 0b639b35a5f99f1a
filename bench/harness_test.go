package bench

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var (
	rounds = flag.Int("rounds", 5, "turns that each contender gets; with 0, cells are only listed")
	turn   = flag.Duration("turn", 300*time.Millisecond, "length of a turn")
	quick  = flag.Bool("quick", false, "measure only the corners of each spread, in 3 turns of 30ms")
)

func TestMain(m *testing.M) {
	flag.Parse()
	defaults := map[string]string{"test.benchtime": "1x"}
	if *quick {
		defaults["rounds"], defaults["turn"] = "3", "30ms"
	}
	flag.Visit(func(f *flag.Flag) { delete(defaults, f.Name) })
	for name, value := range defaults {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
	fmt.Print(spreads)
}

// axis returns the values of one axis of a spread: all, or under -quick the corners.
func axis[T any](all []T, corners ...T) []T {
	if *quick {
		return corners
	}
	return all
}

// each runs f as a sub-benchmark for each value.
func each[T any](b *testing.B, name string, values []T, f func(b *testing.B, value T)) {
	for _, value := range values {
		b.Run(fmt.Sprintf("%s=%v", name, value), func(b *testing.B) { f(b, value) })
	}
}

// notQuick leaves a benchmark out under -quick.
func notQuick(b *testing.B) {
	if *quick {
		b.SkipNow()
	}
}

func must(b *testing.B, err error) {
	if err != nil {
		b.Fatal(err)
	}
}

// sink keeps the compiler from dropping a result.
var sink int

// figures are one turn's measurements, by unit.
type figures map[string]float64

type contender struct {
	name string
	run  func() figures
}

// sideBySide has the contenders take turns, and reports the median of each figure of each.
func sideBySide(b *testing.B, contenders ...contender) cell {
	return interleave(b, runtime.GC, contenders...)
}

// interleave is sideBySide with another step before each turn, for heaps that take seconds to collect.
func interleave(b *testing.B, prepare func(), contenders ...contender) cell {
	all := map[string][]float64{}
	for range *rounds {
		for _, c := range contenders {
			prepare()
			for unit, value := range c.run() {
				all[c.name+":"+unit] = append(all[c.name+":"+unit], value)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	measured := cell{b, figures{}}
	for name, values := range all {
		measured.medians[name] = result.RangeOf(values).Median
		b.ReportMetric(measured.medians[name], name)
	}
	return measured
}

// on runs c at the given GOMAXPROCS.
func on(procs int, c contender) contender {
	return contender{fmt.Sprintf("%s@%d", c.name, procs), func() figures {
		defer hw.Procs()
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(procs))
		hw.Procs()
		return c.run()
	}}
}

// timed reports the nanoseconds that f takes for each of its ops, over a turn. If setUp is not nil, it is
// called, untimed, before each f.
func timed(name string, ops int, setUp, f func()) contender {
	return undone(name, ops, setUp, f, func() {})
}

// undone is timed with a step, untimed, after each f.
func undone(name string, ops int, setUp, f, undo func()) contender {
	return contender{name, func() figures {
		var total time.Duration
		n := 0
		for began := time.Now(); n == 0 || time.Since(began) < *turn; n++ {
			if setUp != nil {
				setUp()
			}
			start := time.Now()
			f()
			total += time.Since(start)
			undo()
		}
		return figures{"ns": float64(total) / float64(n) / float64(ops)}
	}}
}

// once is a contender whose figures do not vary, and so are measured in its first turn alone.
func once(name string, run func() figures) contender { return contender{name, sync.OnceValue(run)} }

// repeated is timed for an f that is too short to time alone.
func repeated(name string, f func()) contender {
	const times = 10000
	return timed(name, times, nil, func() {
		for range times {
			f()
		}
	})
}

// peer runs a program from peers/bin that prints one number. It reports nothing if that is not built.
func peer(b *testing.B, name, unit, program string, args ...string) contender {
	return contender{name, func() figures {
		out, err := exec.Command(filepath.Join("peers", "bin", program), args...).Output()
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		value, parseErr := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
		must(b, errors.Join(err, parseErr))
		return figures{unit: value}
	}}
}
