package main

import (
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/examples/window/sliding"
)

func write(t *testing.T, text string) (path string) {
	path = filepath.Join(t.TempDir(), "events")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// plainReport gives each event to the first report that is later than it and all before it in its source, and then looks
// through every event for each span.
func plainReport(sources [][]sliding.Event, step, short, long int64) (report string) {
	arrivals := map[int64][]sliding.Event{}
	for _, events := range sources {
		var latest int64
		for _, e := range events {
			latest = max(latest, e.Time)
			now := (latest/step + 1) * step
			arrivals[now] = append(arrivals[now], e)
		}
	}
	var arrived []sliding.Event
	for _, now := range slices.Sorted(maps.Keys(arrivals)) {
		arrived = append(arrived, arrivals[now]...)
		totals := func(span int64) string {
			var count, sum, largest int64
			for _, e := range arrived {
				if e.Time >= now-span {
					count, sum, largest = count+1, sum+e.Amount, max(largest, e.Amount)
				}
			}
			return fmt.Sprintf("{Count:%d Sum:%d Max:%d}", count, sum, largest)
		}
		report += fmt.Sprintf("%d: short %s, long %s\n", now, totals(short), totals(long))
	}
	return report
}

// The files have equal times, a long gap, and events that arrive after their window has passed. One file is empty.
func TestRun_TotalsTheFiles(t *testing.T) {
	r, sources, paths := rand.New(rand.NewPCG(1, 2)), make([][]sliding.Event, 4), []string(nil)
	for i := range sources {
		var text strings.Builder
		for n := range int64(500 * i) {
			e := sliding.Event{Time: n + n/700*1e15 + r.Int64N(400), Amount: r.Int64N(1 << 32)}
			sources[i] = append(sources[i], e)
			fmt.Fprintf(&text, " %d\t%d\r\n", e.Time, e.Amount)
		}
		paths = append(paths, write(t, text.String()))
	}
	var got strings.Builder
	require.NoError(t, run(&got, paths, 30, 7, 250))
	require.Equal(t, plainReport(sources, 30, 7, 250), got.String())
}

func TestRun_TotalsTheSampleWithoutFiles(t *testing.T) {
	var got strings.Builder
	require.NoError(t, run(&got, nil, 1000, 1500, 5000))
	require.NotEmpty(t, got.String())
	require.Equal(t, plainReport(sample(), 1000, 1500, 5000), got.String())
}

func TestRun_RefusesBadInput(t *testing.T) {
	for _, line := range []string{"", "5", "5 6 7", "noon 6", "-5 6", "5 -6", "5 4294967296", "4611686018427387904 6"} {
		path := write(t, "1 2\n"+line+"\n")
		require.ErrorContains(t, run(io.Discard, []string{path}, 1, 1, 1), path+":2: want TIME AMOUNT", line)
	}
	require.ErrorIs(t, run(io.Discard, []string{filepath.Join(t.TempDir(), "absent")}, 1, 1, 1), fs.ErrNotExist)
	for _, f := range [][3]int64{{0, 1, 1}, {1, 0, 1}, {1, 1, -1}, {1 << 62, 1, 1}} {
		require.ErrorContains(t, run(io.Discard, nil, f[0], f[1], f[2]), "must be positive", f)
	}
}
