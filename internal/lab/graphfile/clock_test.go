package graphfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTimes(t *testing.T) {
	const (
		day  = 24 * 60 * 60
		feb1 = 1706745600 // 2024-02-01 00:00:00 UTC
	)
	// In every sample the second row is the earlier.
	for name, c := range map[string]struct {
		text         string
		column       string
		early, later int64
	}{
		"header":         {"a,b,Time (s)\n10,20,9\n20,30,-4\n", "", -4, 9},
		"comment header": {"# src dst ts\n10 20 9\n20 30 4\n", "", 4, 9},
		"by name":        {"a,b,sent\n10,20,9\n20,30,4\n", "Sent", 4, 9},
		"KONECT":         {"% asym positive\n1 2 1 9\n2 3 1 4\n", "", 4, 9},
		"first column":   {"9 10 20\n4 20 30\n", "1", 4, 9},
		"fractions":      {"10 20 9.75\n20 30 -0.5\n", "3", -1, 9},
		"nanoseconds":    {"10 20 1706745600000000001\n20 30 1.7067456000e+09\n", "3", feb1, feb1*1e9 + 1},
		"grouped":        {"10;20;1,706,745,601\n20;30;1 000\n", "3", 1000, feb1 + 1},
		"zones":          {"10,20,2024-02-01T00:00:05.5Z\n20,30,2024-02-01T01:00:00+01:00\n", "3", feb1, feb1 + 5},
		"date and clock": {"u v date\n10 20 2024-02-01 00:01\n20 30 2024-02-01 00:00:07\n", "", feb1 + 7, feb1 + 60},
		"month names":    {"10,20,2 Feb 2024\n20,30,01-Feb-24\n", "3", feb1, feb1 + day},
		"day first":      {"10,20,14/02/2024\n20,30,01/02/2024\n", "3", feb1, feb1 + 13*day},
		"month first":    {"10,20,2/14/2024 12:00 AM\n20,30,2/1/2024\n", "3", feb1, feb1 + 13*day},
	} {
		t.Run(name, func(t *testing.T) {
			g := mustRead(t, c.text, Options{TimeColumn: c.column, Replay: true})
			assert.Equal(t, []Event{{Edge{1, 2}, c.early}, {Edge{0, 1}, c.later}}, g.Events)
			assert.Equal(t, &Timeline{2, c.early, c.later}, g.Timeline)
		})
	}
}

func TestTimes_WeightsAreNotTimes(t *testing.T) {
	assert.Nil(t, mustRead(t, "10 20 9 7\n20 30 4 8\n", Options{}).Timeline)
}

func TestTimes_MatterOnlyToAReplay(t *testing.T) {
	faults := map[string]refusal{
		"no such column": {"10,20\n", 1, "column 3"},
		"word":           {"10,20,1\n20,30,soon\n", 2, "neither a number nor a date"},
		"either order":   {"10,20,01/01/2024\n20,30,01/02/2024\n", 2, "day or the month first"},
		"both orders":    {"10,20,13/01/2024\n20,30,01/13/2024\n", 2, "another order"},
		"mixed":          {"10,20,2024-01-01\n20,30,45000\n", 2, "mixes dates and numbers"},
		"rounded":        {"10,20,1.08E+09\n", 1, "lost digits"},
		"comma":          {"10;20;1,234\n", 1, "thousands or decimals"},
		"too large":      {"10,20,9223372036854775808\n", 1, "64 bits"},
	}
	assertRefused(t, Options{TimeColumn: "3", Replay: true}, faults)
	for name, fault := range faults {
		g := mustRead(t, fault.text, Options{TimeColumn: "3"})
		assert.Nil(t, g.Timeline, name)
		assert.Contains(t, g.Notes[len(g.Notes)-1], fault.cause, name)
	}
}

func TestTimes_UnknownColumnName(t *testing.T) {
	assertRefused(t, Options{TimeColumn: "sent"}, map[string]refusal{"name": {"from,to,at\na,b,1\n", 2, `--time-column has "sent"`}})
}
