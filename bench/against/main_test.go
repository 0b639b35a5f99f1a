package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParse(t *testing.T) {
	output := "goos: linux\nBenchmarkSort\nBenchmarkSort/int64/items=100-2 \t1\t 12.5 Sort:ns\t 30 slices:ns\nBenchmarkFork \t1\nPASS\n"
	require.Equal(t, []cell{
		{"BenchmarkSort/int64/items=100", map[string]float64{"Sort:ns": 12.5, "slices:ns": 30}},
		{"BenchmarkFork", map[string]float64{}},
	}, parse(output))
}

func TestExactly_MatchesNoLongerName(t *testing.T) {
	levels := strings.Split(exactly("BenchmarkQueue/cost=1.5µs"), "/")
	require.Len(t, levels, 2)
	require.NotRegexp(t, regexp.MustCompile(levels[0]), "BenchmarkQueueBulk")
	require.Regexp(t, regexp.MustCompile(levels[1]), "cost=1.5µs")
	require.NotRegexp(t, regexp.MustCompile(levels[1]), "cost=105µs")
}

func TestRows_CompareMedians(t *testing.T) {
	text := rows(map[string][]float64{"a:ns": {9, 2, 1}, "gone:ns": {1}}, map[string][]float64{"a:ns": {3}})
	require.Equal(t, []string{"a:ns", "2", "3", "1.50"}, strings.Fields(text))
}
