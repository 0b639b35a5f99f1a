package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

const description = `Measure static against dynamic parallel combining, and both against locks.

With no arguments it runs the priority queue, the graph and the ordered map for about 40 seconds. Flags that take lists are crossed with each other. Numbers are decimal, and may be written as 1_000, 10k or 1e6.`

var examples = []struct{ args, remark string }{
	{"", "every structure, briefly"},
	{"--details --html report.html", "the same, with every column, and charts"},
	{"--contender auto,mutex --clients 1,8,64", "only these two"},
	{"--experiment posting --work 0,1us", "posted updates, on every structure"},
	{"--paper --format csv > paper.csv", "the paper's grid; it takes hours"},
	{"pq --workload hold --compare-cost 0,1us", "cheap calls, and costly ones"},
	{"pq --heap binary,quick", "the paper's heap, and that of pq.New"},
	{"pq --experiment batches", "where each back end overtakes sequential"},
	{"graph edges.txt --reads 50,80,100", "the edges of a file"},
	{"graph messages.csv --window 7d", "a week's messages at a time"},
	{"ordered --size 1e7 --reads 0", "a map far larger than the cache"},
	{"inspect roads.mtx.gz", "what the file holds"},
	{"model --html model.html", "predictions for up to 64 cores"},
}

// axisHelp holds the parts of the shared flags' help that differ from command to command.
var axisHelp = map[string]kong.Vars{
	"all": {
		"workloads": "paper, hold, push (queue); tree, trees (graph); uniform (map). Default: all but trees and push, and hold with 1us comparisons",
		"locks":     "mutex, mutex-std, rwmutex",
		"size":      "Keys in the queue or the map, or vertices",
	},
	"pq":      {"workloads": "paper, hold, and for posting push (default: all, and hold with 1us comparisons)", "locks": "mutex, mutex-std", "size": "Keys in the queue"},
	"graph":   {"workloads": "tree, trees (default: tree)", "locks": "mutex, rwmutex", "size": "Vertices"},
	"ordered": {"workloads": "uniform", "locks": "mutex, rwmutex", "size": "Keys in the map"},
}

func setAxisHelp(parser *kong.Kong) error {
	for _, command := range parser.Model.Children {
		command.Tag.Vars = axisHelp[command.Name]
	}
	return nil
}

// printHelp prints one usage block, and the examples of its command.
func printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	options.Compact = true
	command := ""
	if selected := ctx.Selected(); selected != nil {
		command = selected.Name
	} else {
		// The bare command takes the flags of all, which kong would not list.
		root := ctx.Model.Node
		root.Flags = slices.Concat(root.Flags, root.DefaultCmd.Flags)
	}
	if err := kong.DefaultHelpPrinter(options, ctx); err != nil {
		return err
	}
	var out strings.Builder
	out.WriteString("\nExamples:\n")
	for _, e := range examples {
		if command == "" || command == "all" || strings.HasPrefix(e.args, command) {
			fmt.Fprintf(&out, "  compare %-43s%s\n", e.args, e.remark)
		}
	}
	_, err := fmt.Fprint(ctx.Stdout, out.String())
	return err
}
