// Against runs today's benchmarks on the library of the working tree and on that of another commit, in
// turns, and prints their figures side by side. In the folder bench:
//
//	go run ./against [-rounds N] COMMIT PATTERN [FLAG OF THE BENCHMARKS...]
//
// PATTERN is as for go test -bench. The baselines and the harness are today's on both sides, so their
// ratios show the noise.
package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func main() {
	rounds := flag.Int("rounds", 5, "turns that each commit gets in each cell")
	flag.Parse()
	if flag.NArg() < 2 || *rounds < 1 {
		fmt.Fprintln(os.Stderr, "usage: go run ./against [-rounds N] COMMIT PATTERN [FLAG OF THE BENCHMARKS...]")
		os.Exit(2)
	}
	if err := compare(flag.Arg(0), flag.Arg(1), flag.Args()[2:], *rounds); err != nil {
		fmt.Fprintln(os.Stderr, "against:", err)
		os.Exit(1)
	}
}

func compare(commit, pattern string, flags []string, rounds int) (err error) {
	scratch, err := os.MkdirTemp("", "against")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	programs, err := build(scratch, commit)
	if err != nil {
		return err
	}
	cells, err := measure(programs[0], pattern, 0, flags)
	if err != nil {
		return err
	}
	if len(cells) == 0 {
		return fmt.Errorf("no benchmark that builds on %s matches %q", commit, pattern)
	}
	fmt.Printf("%-32s %12s %12s %9s\n", "figure", commit, "now", "now/then")
	for _, c := range cells {
		samples := [2]map[string][]float64{{}, {}}
		for turn := range 2 * rounds {
			side := turn % 2
			got, err := measure(programs[side], exactly(c.name), 1, flags)
			if err != nil {
				return err
			}
			for _, measured := range got {
				for unit, value := range measured.figures {
					samples[side][unit] = append(samples[side][unit], value)
				}
			}
		}
		fmt.Print(c.name, "\n", rows(samples[0], samples[1]))
	}
	return nil
}

// rows has a line for each figure that both sides have.
func rows(then, now map[string][]float64) (text string) {
	for _, unit := range slices.Sorted(maps.Keys(then)) {
		if len(now[unit]) > 0 {
			a, b := result.RangeOf(then[unit]).Median, result.RangeOf(now[unit]).Median
			text += fmt.Sprintf("  %-30s %12.4g %12.4g %9.2f\n", unit, a, b, b/a)
		}
	}
	return text
}

// cell is one line of a benchmark's output.
type cell struct {
	name    string
	figures map[string]float64
}

func measure(program, pattern string, rounds int, flags []string) ([]cell, error) {
	args := slices.Concat(flags, []string{"-test.run=^$", "-test.bench=" + pattern, fmt.Sprint("-rounds=", rounds)})
	out, err := run(".", program, args...)
	return parse(out), err
}

// procsSuffix is what go test adds to a name, unless GOMAXPROCS is 1.
var procsSuffix = regexp.MustCompile(`-\d+$`)

func parse(output string) (cells []cell) {
	for line := range strings.Lines(output) {
		words := strings.Fields(line)
		if len(words) < 2 || !strings.HasPrefix(line, "Benchmark") {
			continue
		}
		c := cell{procsSuffix.ReplaceAllString(words[0], ""), map[string]float64{}}
		for i := 2; i+1 < len(words); i += 2 {
			if value, err := strconv.ParseFloat(words[i], 64); err == nil {
				c.figures[words[i+1]] = value
			}
		}
		cells = append(cells, c)
	}
	return cells
}

// exactly returns the pattern that matches one cell and no other.
func exactly(name string) string {
	return "^" + strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^") + "$"
}

// run returns what a program printed. So does its error.
func run(dir, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return string(out), err
}
