package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

const (
	brief = " --duration 1ms --runs 1"
	// messages has two components, a loop and a repeat.
	messages = "from,to,time\nann,bob,1\nbob,cy,2\ncy,cy,3\nbob,ann,4\ndi,ed,9\n"
)

type outcome struct {
	status         int
	stdout, stderr string
	measured       bool
}

// execute runs a command line with messages on stdin, as if Ctrl-C ended ctx.
func execute(ctx context.Context, line string) (o outcome) {
	var stdout, stderr strings.Builder
	o.status = run(&invocation{strings.Fields(line), strings.NewReader(messages), &stdout, &stderr,
		func() (context.Context, context.CancelFunc) {
			o.measured = true
			return context.WithCancel(ctx)
		}})
	o.stdout, o.stderr = stdout.String(), stderr.String()
	return o
}

func decode[T result.Report | result.Inspection](t *testing.T, line string) T {
	t.Helper()
	return decodeOutcome[T](t, execute(t.Context(), line+" --format json"))
}

func decodeOutcome[T result.Report | result.Inspection](t *testing.T, o outcome) (v T) {
	t.Helper()
	require.Zero(t, o.status, o.stderr)
	assert.Empty(t, o.stderr, "progress is for terminals")
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &v))
	return v
}

func TestFlagsReachTheReport(t *testing.T) {
	line := "--workload hold,trees --size 30 --clients 3 --batch-size 4 --procs 1 --work 20ns --compare-cost 10ns --reads 7 --seed 9" + brief
	r := decode[result.Report](t, line)
	assert.Equal(t, "compare "+line+" --format json", r.Command)
	assert.NotEmpty(t, r.Revision)
	assert.Equal(t, uint64(9), r.Seed)
	assert.Equal(t, runtime.Version(), r.Machine.Go)
	require.Len(t, r.Results, 4)
	assert.Equal(t, result.Case{
		Experiment: result.Clients, Structure: result.Queue, Workload: result.Hold, Heap: result.Binary, Size: 30, CompareCost: 10, Work: 20, Procs: 1,
	}, r.Results[0].Case)
	assert.Equal(t, 3, r.Results[0].Points[0].Clients)
	assert.Equal(t, 7, r.Results[3].Reads)
	assert.Equal(t, 4, r.Results[3].Points[0].Batch)
}

func TestGraphFromAFile(t *testing.T) {
	for flags, want := range map[string]result.Case{
		"":            {Workload: result.File},
		"--window 3":  {Workload: result.Replay, Window: 3},
		"--window 2m": {Workload: result.Replay, Window: 120, WindowUnit: time.Second},
	} {
		r := decode[result.Report](t, "graph --input - --clients 2 --batch-size 8 --procs 2 "+flags+brief)
		want.Experiment, want.Structure, want.Input, want.Size, want.Reads, want.Procs = result.Clients, result.Graph, "stdin", 5, 80, 2
		require.Len(t, r.Results, 4)
		assert.Equal(t, want, r.Results[0].Case)
		want.Experiment, want.Reads = result.Posting, 0
		assert.Equal(t, want, r.Results[2].Case)
	}
	assert.Contains(t, execute(t.Context(), "graph --input - --experiment clients --format csv --runs 1 --duration 1ms").stderr, "columns 1 and 2")
}

func TestInspect(t *testing.T) {
	got := decode[result.Inspection](t, "inspect -")
	assert.NotEmpty(t, got.Notes, "the header was skipped")
	got.Notes = nil
	assert.Equal(t, result.Inspection{
		File: "stdin", Format: "edgelist", Vertices: 5, Edges: 3, Components: 2, Largest: 3, Loops: 1, Repeats: 1,
		Timeline: &result.Timeline{Events: 4, First: 1, Last: 9},
	}, got)
	assert.Contains(t, execute(t.Context(), "inspect -").stdout, "components  2\nlargest     3\n")
}

// modelRun is shared, since it takes seconds.
var modelRun = sync.OnceValue(func() outcome { return execute(context.Background(), "model --size 1024 --format json"+brief) })

func TestModel(t *testing.T) {
	if min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) < 2 {
		assert.Contains(t, execute(t.Context(), "model").stderr, "needs at least two")
		return
	}
	m := decodeOutcome[result.Report](t, modelRun()).Model
	require.NotNil(t, m)
	const subjects = 6
	assert.Len(t, m.Checks, subjects*2*9)
	assert.Equal(t, result.Hold, m.Predictions[0].Workload)
	assert.Equal(t, result.Map, m.Rates[len(m.Rates)-1].Structure)
	require.Len(t, m.Predictions, subjects*2*4)
	for _, p := range m.Predictions {
		assert.Positive(t, p.Speedup, "the work of a batch of %d was measured", p.Cores)
	}
	assert.Len(t, m.Posting.Logging, 3*2)
	largest := 0
	for _, r := range m.Posting.Rates {
		assert.Positive(t, r.Predicted)
		largest = max(largest, r.Cores)
	}
	assert.GreaterOrEqual(t, largest, 64)
}

func TestWritesThePageAndTheChart(t *testing.T) {
	t.Chdir(t.TempDir())
	o := execute(t.Context(), "pq --size 20 --clients 2 --html r.html --svg r.svg"+brief)
	require.Zero(t, o.status, o.stderr)
	assert.Contains(t, o.stdout, "* This run cannot choose between static and dynamic: there are too few runs to judge.")
	for path, want := range map[string]string{"r.html": "<h2>Clients that post updates", "r.svg": "mutex-std</text>"} {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Contains(t, string(content), want)
	}
}

func TestRefusesBeforeMeasuring(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("g.csv", []byte(messages), fileMode))
	for _, c := range []struct {
		line, want string
		status     int
	}{
		{"--nope", "--nope", exitUsage},
		{"pq --reads 50", "--reads", exitUsage},
		{"--format xml", "--format", exitUsage},
		{"--clients 0 --input missing", "--clients is 0", exitUsage},
		{"model --runs 0", "--runs is 0", exitUsage},
		{"model --size 10", "--size is 10; want 1024", exitUsage},
		{"graph --header yes", "need --input", exitUsage},
		{"graph --input - --window 1500ms", "whole seconds", exitUsage},
		{"graph --input g.csv --html ./g.csv", "--input and --html name the same file", exitUsage},
		{"--html out --svg out", "--html and --svg name the same file", exitUsage},
		{"--svg " + filepath.Join("missing", "r.svg"), "--svg: open", exitFailure},
		{"graph --input missing --html out", "missing", exitFailure},
	} {
		o := execute(t.Context(), c.line)
		assert.Equal(t, outcome{status: c.status, stderr: o.stderr}, o, c.line)
		assert.Contains(t, o.stderr, c.want)
	}
	assert.NoFileExists(t, "out")
	content, err := os.ReadFile("g.csv")
	require.NoError(t, err)
	assert.Equal(t, messages, string(content))
}

func TestPaperSaysHowLongAndCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	o := execute(ctx, "--paper")
	assert.Equal(t, exitInterrupted, o.status)
	assert.Contains(t, o.stderr, "2016 measurements will take 5h36m0s")
	assert.Contains(t, o.stdout, "Interrupted")
}

func TestDefaultReportFitsTwoScreens(t *testing.T) {
	o := execute(t.Context(), "--size 1000 --procs 2 --batch-size 1,10,100 --duration 1ms --runs 3")
	require.Zero(t, o.status, o.stderr)
	// The lines before the first table depend on the machine's name and on these flags.
	_, body, _ := strings.Cut(o.stdout, "==")
	assert.LessOrEqual(t, strings.Count(body, "\n"), 55, o.stdout)
	assert.Contains(t, body, "== Clients that post updates")
	assert.NotContains(t, o.stdout, "p99")
}

func TestDetailsHaveLatencies(t *testing.T) {
	o := execute(t.Context(), "ordered --size 100 --clients 1 --contender auto,rwmutex --details --duration 20ms --runs 1")
	require.Zero(t, o.status, o.stderr)
	assert.Regexp(t, `p99.9 .*\nauto .*\nrwmutex .*\n\n`, o.stdout)
}

func TestHelp_HasOneUsageAndItsOwnWorkloads(t *testing.T) {
	for command, want := range map[string]string{
		"": "hold tree uniform", "pq": "hold", "graph": "tree", "ordered": "uniform", "inspect": "", "model": "",
	} {
		o := execute(t.Context(), command+" --help")
		assert.Equal(t, outcome{stdout: o.stdout}, o)
		assert.Equal(t, 1, strings.Count(o.stdout, "Usage:"), command)
		assert.Contains(t, o.stdout, "Examples:\n  compare "+command)
		for _, workload := range []string{"hold", "tree", "uniform"} {
			assert.Equal(t, strings.Contains(want, workload), regexp.MustCompile(`\b`+workload+`\b`).MatchString(o.stdout), "%s in %q", workload, command)
		}
	}
}

func TestHelp_ExamplesParse(t *testing.T) {
	for _, e := range examples {
		args, _, _ := strings.Cut(e.args, ">")
		_, err := new(invocation).newParser(nil).Parse(strings.Fields(args))
		assert.NoError(t, err, args)
	}
}

func TestVersion(t *testing.T) {
	o := execute(t.Context(), "--version")
	assert.Equal(t, outcome{stdout: versionLine() + "\n"}, o)
}

func TestCommandLine_Quotes(t *testing.T) {
	assert.Equal(t, `compare --input "my file" ""`, commandLine([]string{"--input", "my file", ""}))
}
