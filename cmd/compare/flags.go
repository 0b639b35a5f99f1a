package main

import (
	"errors"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/experiment"
	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/report"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// timingFlags belong to every command that measures.
type timingFlags struct {
	Duration *time.Duration `group:"Measuring" placeholder:"TIME" help:"Length of one run (default: 40ms; for model, 200ms)."`
	Runs     *int           `group:"Measuring" placeholder:"N" help:"Runs of each contender, after a warm-up (default: 5)."`
	Seed     uint64         `group:"Measuring" default:"1" help:"Seed of the starting state and the calls."`
}

func (f timingFlags) options() experiment.Options {
	return experiment.Options{Duration: f.Duration, Runs: f.Runs, Seed: f.Seed}
}

// commonFlags belong to every structure.
type commonFlags struct {
	Experiment []result.Experiment `group:"Axes" placeholder:"NAME" help:"clients, batches, posting (default: all three; unless a structure is named, only the map posts)."`
	Workload   []result.Workload   `group:"Axes" placeholder:"NAME" help:"${workloads}."`
	Contender  []result.Contender  `group:"Axes" aliases:"contenders" placeholder:"NAME" help:"sequential, static, dynamic, auto, ${locks}, buffered (default: all)."`
	Clients    []int               `group:"Axes" placeholder:"N" help:"Calling goroutines (default: 1, procs and 64; for posting, procs)."`
	BatchSize  []int               `group:"Axes" placeholder:"N" help:"Calls in a ready-made batch (default: 1 to 100000, by tens)."`
	Procs      []int               `group:"Axes" placeholder:"N" help:"Cores to use, as GOMAXPROCS (default: all)."`
	Size       []int               `group:"Axes" placeholder:"N" help:"${size} (default: 100000; for posting, 500000 keys)."`
	Work       []time.Duration     `group:"Axes" placeholder:"TIME" help:"Work that a client does between calls (default: 0; for posting, 0 and 200ns)."`
	Paper      bool                `group:"Axes" help:"Take the paper's grid and timings as the defaults."`
	timingFlags
	Format  string `group:"Output" enum:"table,json,csv,benchstat" default:"table" help:"One of ${enum}."`
	Details bool   `group:"Output" help:"Add ranges, latencies, fairness, the combiner's counts and a verdict on each case to the table."`
	chartFlags
}

type chartFlags struct {
	HTML string `group:"Output" placeholder:"FILE" help:"Also write a self-contained page with charts."`
	SVG  string `group:"Output" placeholder:"FILE" help:"Also write the main chart."`
}

func (f chartFlags) files() []outputFile {
	return []outputFile{{"--html", f.HTML, report.HTML}, {"--svg", f.SVG, report.SVG}}
}

type queueFlags struct {
	Heap        []result.Heap   `group:"Axes" placeholder:"NAME" help:"The queue's core: binary, which is the paper's, or quick, which pq.New makes (default: binary; posting needs quick)."`
	CompareCost []time.Duration `group:"Axes" placeholder:"TIME" help:"Work added to each comparison of two keys."`
}

type readFlags struct {
	Reads []int `group:"Axes" percentages:"" placeholder:"PERCENT" help:"Share of the calls that are queries (default: 80; posting needs 0)."`
}

type graphFlags struct {
	Input  string `group:"Graph files" placeholder:"FILE" help:"Take the graph's edges from a file, or from stdin if it is -."`
	Window window `group:"Graph files" placeholder:"SPAN" help:"Replay the file's events, each edge living this long: a number in the file's unit of time, or a duration such as 12h or 7d."`
	fileFlags
}

// fileFlags override what the reader of a graph file detects.
type fileFlags struct {
	InputFormat graphfile.Format `group:"Graph files" enum:"auto,edgelist,mtx,metis,dimacs" default:"auto" help:"One of ${enum}."`
	Header      graphfile.Header `group:"Graph files" enum:"auto,yes,no" default:"auto" help:"Whether an edge list's first row names its columns: ${enum}."`
	Columns     []string         `group:"Graph files" placeholder:"A,B" help:"The two columns of an edge list that name vertices, by number from 1 or by name."`
	TimeColumn  column           `group:"Graph files" placeholder:"COLUMN" help:"The column of an edge list that holds times, by number from 1 or by name."`
}

func (f fileFlags) overrides() bool {
	return f.InputFormat != graphfile.Auto || f.Header != graphfile.HeaderAuto || f.TimeColumn != "" || f.Columns != nil
}

func (f fileFlags) load(path string, replay bool, in *invocation) (*graphfile.Graph, error) {
	return graphfile.Load(path, in.stdin, graphfile.Options{Format: f.InputFormat, Header: f.Header, Columns: f.Columns, Replay: replay, TimeColumn: string(f.TimeColumn)})
}

// column is the name of a column, or its number from 1. It is empty if the reader is to detect the column.
type column string

// UnmarshalText takes any text that is not a number for a name, and 0 for no choice.
func (c *column) UnmarshalText(text []byte) error {
	switch n, err := parseNumber(string(text)); {
	case err != nil:
		*c = column(text)
	case n.Sign() < 0:
		return errors.New("columns are counted from 1")
	case n.Sign() > 0:
		*c = column(n.String())
	default:
		*c = ""
	}
	return nil
}
