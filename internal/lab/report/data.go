package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// JSON writes r and its verdict as one object.
func JSON(w io.Writer, r *result.Report) error {
	return indented(w).Encode(struct {
		*result.Report
		Verdict verdict `json:"verdict"`
	}{r, judge(r)})
}

func indented(w io.Writer) *json.Encoder {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	return e
}

// record is one run with everything that places it.
type record struct {
	result.Case
	point     result.Point
	contender result.Contender
	number    int // from 1
	run       result.Run
}

func records(r *result.Report) iter.Seq[record] {
	return func(yield func(record) bool) {
		for _, res := range r.Results {
			for _, p := range res.Points {
				for _, row := range p.Rows {
					for i, run := range row.Runs {
						if !yield(record{res.Case, p, row.Contender, i + 1, run}) {
							return
						}
					}
				}
			}
		}
	}
}

// field is a named value. An empty value does not apply to its record.
type field struct{ name, value string }

func whole[N ~int | ~int64](n N) string { return strconv.FormatInt(int64(n), 10) }

func nonZero[N int | int64](n N) string {
	if n == 0 {
		return ""
	}
	return whole(n)
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 32) }

// origin lists where and how a report was measured.
func origin(r *result.Report) []field {
	m := r.Machine
	return []field{
		{"goos", m.OS}, {"goarch", m.Arch}, {"cpu", m.CPU}, {"cores", whole(m.Cores)}, {"go", m.Go},
		{"seed", strconv.FormatUint(r.Seed, 10)}, {"duration_ns", whole(r.Duration)}, {"command", r.Command},
	}
}

// axes lists what tells one row of a table from another, but for procs.
func (r record) axes() []field {
	return []field{
		{"structure", string(r.Structure)}, {"workload", string(r.Workload)},
		{"input", r.Input}, {"window", nonZero(r.Window)}, {"size", whole(r.Size)}, {"reads", whole(r.Reads)},
		{"compare_cost_ns", whole(r.CompareCost)}, {"work_ns", whole(r.Work)},
		{"clients", nonZero(r.point.Clients)}, {"batch", nonZero(r.point.Batch)}, {"contender", string(r.contender)},
	}
}

func (r record) columns(origin []field) []field {
	fields := slices.Concat(
		[]field{{"experiment", string(r.Experiment)}, {"procs", whole(r.Procs)}},
		r.axes(),
		[]field{
			{"run", whole(r.number)},
			{"calls", strconv.FormatUint(r.run.Calls, 10)},
			{"calls_per_second", decimal(r.run.CallsPerSecond)},
		})
	for _, m := range metrics {
		f := field{name: m.name}
		if v, ok := m.value(r.run); ok {
			f.value = decimal(v)
		}
		fields = append(fields, f)
	}
	// Columns keep their places, so later ones come last.
	return append(append(fields, origin...), field{"heap", string(r.Heap)})
}

// CSV writes a header and a line for each run.
func CSV(w io.Writer, r *result.Report) error {
	from := origin(r)
	lines := [][]string{nil}
	for _, f := range (record{}).columns(from) {
		lines[0] = append(lines[0], f.name)
	}
	for rec := range records(r) {
		var line []string
		for _, f := range rec.columns(from) {
			line = append(line, inert(f.value))
		}
		lines = append(lines, line)
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// inert puts an apostrophe before text that a spreadsheet would run as a
// formula. That includes text after a semicolon, which ends a cell in many
// locales. No figure is negative, so none is touched.
func inert(cell string) string {
	parts := strings.Split(printable(cell), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// Benchstat writes a line for each run in the Go benchmark format, with each
// axis as a key in the name.
func Benchstat(w io.Writer, r *result.Report) error {
	var out strings.Builder
	for _, f := range origin(r) {
		fmt.Fprintf(&out, "%s: %s\n", f.name, printable(f.value))
	}
	for rec := range records(r) {
		if rec.run.Calls == 0 {
			continue // the format has no way to say so
		}
		out.WriteString("Benchmark" + capitalized(rec.Experiment))
		for _, f := range rec.axes() {
			if f.value != "" {
				// Spaces end a name, and slashes divide it.
				word := strings.Join(strings.Fields(strings.ReplaceAll(printable(f.value), "/", " ")), "_")
				fmt.Fprintf(&out, "/%s=%s", f.name, word)
			}
		}
		if rec.Heap == result.Quick {
			out.WriteString("/heap=" + string(rec.Heap))
		}
		fmt.Fprintf(&out, "-%d %d %s ns/op", rec.Procs, rec.run.Calls, decimal(1e9/rec.run.CallsPerSecond))
		for _, m := range metrics {
			if v, ok := m.value(rec.run); ok {
				fmt.Fprintf(&out, " %s %s", decimal(v), m.unit)
			}
		}
		out.WriteString("\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}
