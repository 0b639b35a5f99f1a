package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/alecthomas/kong"

	"github.com/forkbatch/forkbatch/internal/lab/experiment"
	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/report"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the revision that this was built from."`

	All     allCommand     `cmd:"" default:"withargs" help:"Run every structure. This is the default."`
	PQ      queueCommand   `cmd:"" name:"pq" help:"Run the priority queue."`
	Graph   graphCommand   `cmd:"" help:"Run the dynamic graph."`
	Ordered mapCommand     `cmd:"" help:"Run the ordered map."`
	Inspect inspectCommand `cmd:"" help:"Say what a graph file holds."`
	Model   modelCommand   `cmd:"" help:"Profile the structures, check a cost model, and predict for up to 64 cores."`
}

type allCommand struct {
	commonFlags
	queueFlags
	readFlags
	graphFlags
}

func (c *allCommand) Run(in *invocation) error { return c.compare(in, "") }

type queueCommand struct {
	commonFlags
	queueFlags
}

func (c *queueCommand) Run(in *invocation) error {
	return allCommand{commonFlags: c.commonFlags, queueFlags: c.queueFlags}.compare(in, result.Queue)
}

type graphCommand struct {
	File string `arg:"" optional:"" help:"A graph file, as for --input."`
	commonFlags
	readFlags
	graphFlags
}

func (c *graphCommand) Run(in *invocation) error {
	if c.File != "" && c.Input != "" {
		return usageError{fmt.Errorf("there are two graph files, %s and --input %s; give one", c.File, c.Input)}
	}
	c.Input = cmp.Or(c.Input, c.File)
	return allCommand{commonFlags: c.commonFlags, readFlags: c.readFlags, graphFlags: c.graphFlags}.compare(in, result.Graph)
}

type mapCommand struct {
	commonFlags
	readFlags
}

func (c *mapCommand) Run(in *invocation) error {
	return allCommand{commonFlags: c.commonFlags, readFlags: c.readFlags}.compare(in, result.Map)
}

// compare refuses whatever it can before it reads the input or measures.
func (c allCommand) compare(in *invocation, only result.Structure) error {
	o := c.options()
	o.Structure, o.Paper, o.Experiments, o.Workloads = only, c.Paper, c.Experiment, c.Workload
	o.Clients, o.BatchSizes, o.Procs, o.Sizes, o.Reads = c.Clients, c.BatchSize, c.Procs, c.Size, c.Reads
	o.Heaps, o.CompareCosts, o.Works, o.Window = c.Heap, c.CompareCost, c.Work, c.Window.span
	o.Contenders = c.Contender
	// Only the brief table has no use for latencies.
	o.Untimed = c.Format == "table" && !c.Details && c.HTML == ""
	if err := o.Validate(); err != nil {
		return usageError{err}
	}
	takesFiles := only == "" || only == result.Graph
	if takesFiles && c.Input == "" && c.overrides() {
		return usageError{errors.New("--input-format, --header, --columns and --time-column need --input")}
	}
	write := formats[c.Format]
	if c.Details && c.Format == "table" {
		write = report.Details
	}
	files := c.files()
	if err := probe(files, c.Input); err != nil {
		return err
	}
	var err error
	if c.Input != "" {
		if o.Input, err = c.load(c.Input, c.Window.span != 0, in); err != nil {
			return err
		}
		if o.Window, o.WindowUnit, err = c.Window.spanIn(o.Input); err != nil {
			return usageError{err}
		}
	}
	if c.Format == "csv" || c.Format == "benchstat" {
		write = in.withNotesOnStderr(write, o.Input)
	}
	p, err := experiment.NewPlan(o)
	if err != nil {
		return usageError{err}
	}
	return in.measure(p, write, files)
}

// withNotesOnStderr serves a format that has no place for notes. It tells those on the input at once, and returns a
// writer that also tells any warning.
func (in *invocation) withNotesOnStderr(write writer, input *graphfile.Graph) writer {
	if input != nil {
		for _, note := range input.Notes {
			in.tell(input.Name + ": " + note)
		}
	}
	return func(w io.Writer, r *result.Report) error {
		if r.Machine.Busy() {
			in.tell(report.BusyWarning(r.Machine))
		}
		return write(w, r)
	}
}

type plan interface {
	Steps() int
	Estimate() time.Duration
	Run(context.Context, experiment.Progress) (*result.Report, error)
}

// measure runs a plan and writes its report everywhere that it is wanted.
func (in *invocation) measure(p plan, write writer, files []outputFile) error {
	if long := p.Estimate(); long >= time.Minute {
		in.tell(fmt.Sprintf("%d measurements will take %v, plus set-up and checks. Ctrl-C prints what has finished.",
			p.Steps(), long.Round(time.Second)))
	}
	ctx, stop := in.interruptible()
	defer stop()
	progress, erase := newProgress(in.stderr, p.Steps())
	r, err := p.Run(ctx, progress)
	erase()
	if err != nil {
		return err
	}
	r.Command, r.Revision = commandLine(in.args), revision()
	err = write(in.stdout, r)
	if len(r.Results) > 0 {
		for _, f := range files {
			err = errors.Join(err, f.save(r))
		}
	}
	if err == nil && r.Interrupted {
		return errInterrupted
	}
	return err
}

// briefFormat belongs to the commands whose output is not a list of runs.
type briefFormat struct {
	Format string `group:"Output" enum:"table,json" default:"table" help:"One of ${enum}."`
}

type inspectCommand struct {
	File string `arg:"" help:"The graph file, or - for stdin."`
	fileFlags
	briefFormat
}

func (c *inspectCommand) Run(in *invocation) error {
	file, err := c.load(c.File, false, in)
	if err != nil {
		return err
	}
	write := report.InspectionTable
	if c.Format == "json" {
		write = report.InspectionJSON
	}
	return write(in.stdout, experiment.Inspect(file))
}

type modelCommand struct {
	Size *int `group:"Axes" placeholder:"N" help:"Keys in the queue and the map, and vertices in the graph (default: 100000; for posting, 500000 keys)."`
	timingFlags
	briefFormat
	chartFlags
}

func (c *modelCommand) Run(in *invocation) error {
	o := c.options()
	if c.Size != nil {
		o.Sizes = []int{*c.Size}
	}
	p, err := experiment.NewModelPlan(o)
	if errors.Is(err, experiment.ErrOneCore) {
		return err
	}
	if err != nil {
		return usageError{err}
	}
	if err := probe(c.files(), ""); err != nil {
		return err
	}
	return in.measure(p, formats[c.Format], c.files())
}
