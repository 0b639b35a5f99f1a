package bench

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var (
	rounds = flag.Int("rounds", 5, "turns that each contender gets")
	turn   = flag.Duration("turn", 400*time.Millisecond, "length of a turn")
)

// figures are one turn's measurements, by unit.
type figures map[string]float64

type contender struct {
	name string
	run  func() figures
}

// sideBySide reports the median of each figure of each contender.
func sideBySide(b *testing.B, contenders ...contender) {
	all := map[string][]float64{}
	for range *rounds {
		for _, c := range contenders {
			runtime.GC()
			for unit, value := range c.run() {
				all[c.name+":"+unit] = append(all[c.name+":"+unit], value)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	for _, name := range slices.Sorted(maps.Keys(all)) {
		b.ReportMetric(result.RangeOf(all[name]).Median, name)
	}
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
		}
		return figures{"ns": float64(total) / float64(n) / float64(ops)}
	}}
}

// repeated is timed for an f that is too short to time alone.
func repeated(name string, f func()) contender {
	const times = 10000
	return timed(name, times, nil, func() {
		for range times {
			f()
		}
	})
}

// closedLoop reports the throughput, in million calls a second, of clients that call without pause, after a
// warm-up of half a turn. With 1,024 of them it also reports the tail and the least-served share.
func closedLoop(b *testing.B, clients int, between driver.Work, newClient func(id int) func()) figures {
	calls := make([]func(), clients)
	for id := range calls {
		calls[id] = newClient(id)
	}
	cfg := driver.Config{Clients: clients, Duration: *turn / 2, Between: between}
	var r driver.Result
	for range 2 {
		var err error
		if r, err = driver.Run(b.Context(), cfg, func(id int) func() { return calls[id] }); err != nil {
			b.Fatal(err)
		}
		cfg.Duration, cfg.SampleOneIn = *turn, r.SampleOneIn()
	}
	f := figures{"M/s": r.CallsPerSecond() / 1e6}
	if clients >= 1024 {
		f["p99.9ms"], f["least"] = r.P999.Seconds()*1e3, r.LeastServed
	}
	return f
}

// peer runs a program from peers/bin that prints one number. It reports nothing if that is not built.
func peer(b *testing.B, name, unit, program string, args ...string) contender {
	return contender{name, func() figures {
		out, err := exec.Command(filepath.Join("peers", "bin", program), args...).Output()
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		value, parseErr := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
		if err = errors.Join(err, parseErr); err != nil {
			b.Fatal(err)
		}
		return figures{unit: value}
	}}
}
