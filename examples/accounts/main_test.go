package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// plainReport looks through every link for the expired ones, and finds each ring afresh.
func plainReport(t *testing.T, input string, lifetime int64, size int) (report string) {
	type link struct{ used, amount int64 }
	links := map[[2]string]link{}
	for line := range strings.Lines(input) {
		var time, amount int64
		var from, to string
		_, err := fmt.Sscan(line, &time, &from, &to, &amount)
		require.NoError(t, err)
		for ends, l := range links {
			if l.used+lifetime <= time {
				delete(links, ends)
			}
		}
		ends := [2]string{min(from, to), max(from, to)}
		links[ends] = link{time, links[ends].amount + amount}

		ring, total := map[string]bool{from: true}, int64(0)
		for before := 0; before < len(ring); {
			before, total = len(ring), 0
			for ends, l := range links {
				if ring[ends[0]] || ring[ends[1]] {
					ring[ends[0]], ring[ends[1]], total = true, true, total+l.amount
				}
			}
		}
		if len(ring) >= size {
			report += fmt.Sprintf("%d %s %s: %d accounts, total %d\n", time, from, to, len(ring), total)
		}
	}
	return report
}

// Among so few accounts, links are renewed in both directions, form cycles, and expire several at a time.
func TestRun_ReportsTheRings(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var input strings.Builder
	for i := range 1500 {
		from := r.IntN(25)
		fmt.Fprintf(&input, "%d a%d a%d %d\n", i/3, from, (from+1+r.IntN(24))%25, r.Uint32())
	}
	for _, lifetime := range []int64{1, 5, 20} {
		var got strings.Builder
		require.NoError(t, run(&got, input.String(), lifetime, 3))
		require.Equal(t, plainReport(t, input.String(), lifetime, 3), got.String(), "lifetime %d", lifetime)
	}
}

func TestRun_FindsRingsInTheSample(t *testing.T) {
	var got strings.Builder
	require.NoError(t, run(&got, string(sample()), defaultLifetime, defaultSize))
	require.Contains(t, got.String(), "accounts, total")
}

func TestRun_RefusesBadInput(t *testing.T) {
	for _, line := range []string{"", "6 a b", "6 a b 1 2", "6 a a 1", "noon a b 1", "4 a b 1", "6 a b -1", "6 a b 4294967296"} {
		require.ErrorContains(t, run(io.Discard, "5 a b 1\n"+line+"\n", 10, 2), "line 2: want", line)
	}
}
