package main

import (
	"io"

	"github.com/alecthomas/kong"
)

const description = `Measure static against dynamic parallel combining, and both against locks.

With no arguments it runs the priority queue, the graph and the ordered map for about 40 seconds. Flags that take lists are crossed with each other.`

const examples = `
Examples:
  compare                                    every structure, briefly
  compare --html report.html                 the same, with charts
  compare pq --workload hold --compare-cost 0,1us --clients 1,8,64 --duration 1s
  compare pq --heap binary,quick             the paper's heap, and the default one
  compare pq --experiment batches            where each back end overtakes sequential
  compare graph --input edges.txt --reads 50,80,100
  compare graph --input messages.csv --window 168h
  compare ordered --size 10000000 --reads 0  a map far larger than the cache
  compare --paper --format csv > paper.csv   the paper's grid; it takes hours
  compare inspect roads.mtx.gz
  compare model                              predictions for 8 to 64 cores
`

func printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	options.Compact = true
	if err := kong.DefaultHelpPrinter(options, ctx); err != nil {
		return err
	}
	if ctx.Selected() == nil {
		// The bare command takes the flags of all, which kong would not list.
		all, err := kong.Trace(ctx.Kong, []string{"all"})
		if err != nil {
			return err
		}
		if _, err := io.WriteString(ctx.Stdout, "\n"); err != nil {
			return err
		}
		return printHelp(options, all)
	}
	_, err := io.WriteString(ctx.Stdout, examples)
	return err
}
