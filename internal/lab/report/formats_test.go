package report

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"io"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

const awkwardName = "=1+2 <b>&\"/\x1b[2J\nBenchmarkX 1 1 ns/op\xff;@x"

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

func assertFits(t *testing.T, text string) {
	t.Helper()
	for line := range strings.Lines(text) {
		assert.LessOrEqual(t, utf8.RuneCountInString(line), 100+len("\n"), line)
	}
}

func TestFormats_NameTheMachineAndTheFlags(t *testing.T) {
	for _, write := range []func(io.Writer, *result.Report) error{Table, JSON, CSV, Benchstat, HTML} {
		text := render(t, write, fixture("g.txt"))
		for _, fact := range []string{"Some CPU", "go1.99", "4242", "compare --input g.txt"} {
			assert.Contains(t, text, fact)
		}
	}
}

func TestTable(t *testing.T) {
	text := render(t, Table, fixture(awkwardName+strings.Repeat("é", 300)))
	assertFits(t, text)
	assert.NotContains(t, text, "\x1b")
	for _, want := range []string{
		"1,024 clients calls/s range p50 p99 p99.9 least batch helped steals barrier",
		"static 3.00M 2.85M-3.15M 80ns 12.3µs 45.6ms 50% 31.2 40% 250 12.3µs",
		"rwmutex 1.50M 1.43M-1.57M 80ns 12.3µs 45.6ms 50% - - - -",
		"10 1.00M 950k-1.05M 500k 475k-525k 0.50× 1.25M 1.19M-1.31M 1.25×",
		"Up to 75% of a mode's calls were reads",
		"up to 2 in a run",
		"Dynamic overtakes sequential at a batch of 10",
	} {
		assert.Contains(t, squeezed(text), want)
	}
}

func TestTable_MarksPredictions(t *testing.T) {
	static, dynamic := result.Setting{BackEnd: result.Static, Cores: 2}, result.Setting{BackEnd: result.Dynamic, CompareCost: time.Microsecond, Cores: 8}
	text := render(t, Table, &result.Report{Model: &result.Model{
		HandOver: 200, Barrier: 450,
		Checks:      []result.ModelCheck{{Setting: static, Batch: 2, Predicted: 0.6, Measured: 1.2}, {Setting: dynamic, Batch: 2, Predicted: 1.5, Measured: 1.5}},
		Predictions: []result.Prediction{{Setting: static, Speedup: 0.5}, {Setting: dynamic, Crossover: 4, Speedup: 2}},
	}})
	assertFits(t, text)
	checks, predictions, _ := strings.Cut(squeezed(text), "PREDICTIONS, not measurements")
	assert.Contains(t, checks, "h = 200ns, barrier b = 450ns")
	assert.Contains(t, checks, "batch static plain 2 0.60 / 1.20")
	assert.Contains(t, checks, "off by 1.50× at the median and by 2.00× at worst. It names the faster side in 1 of 2 checks")
	assert.Contains(t, predictions, "2 cores 8 cores static plain never (0.50×) dynamic 1µs 4 (2.00×)")
}

func TestJSON_RoundTrips(t *testing.T) {
	want := fixture("<g>.txt")
	var got struct {
		result.Report
		Verdict verdict
	}
	require.NoError(t, json.Unmarshal([]byte(render(t, JSON, want)), &got))
	assert.Equal(t, *want, got.Report)
	assert.Equal(t, judge(want), got.Verdict)
}

func TestCSV_HasALineARunAndNoFormula(t *testing.T) {
	lines, err := csv.NewReader(strings.NewReader(render(t, CSV, fixture(awkwardName)))).ReadAll()
	require.NoError(t, err)
	require.Len(t, lines, 1+4*6*3+4*3*3)
	cell := map[string]string{}
	for i, name := range lines[0] {
		cell[name] = lines[4][i]
	}
	assert.Subset(t, cell, map[string]string{
		"contender": "static", "run": "1", "clients": "1", "batch": "", "calls_per_second": "10500000", "p99_ns": "12300",
		"input": "'=1+2 <b>&\"/\ufffd[2J\ufffdBenchmarkX 1 1 ns/op\ufffd;'@x",
	})
	for _, text := range []string{"=a", "+a", "-a", "@a", " =a"} {
		assert.Equal(t, "'"+text, inert(text))
	}
}

func TestBenchstat(t *testing.T) {
	assert.Contains(t, render(t, Benchstat, fixture("my graphs/g.txt")),
		"\nBenchmarkClients/structure=graph/workload=file/input=my_graphs_g.txt/size=7115/reads=80/compare_cost_ns=0/work_ns=0"+
			"/clients=8/contender=mutex-2 1000 500 ns/op 80 p50-ns 12300 p99-ns 45600000 p999-ns 0.5 least-served\n")
	assert.Equal(t, 4*6*3+4*3*3, strings.Count(render(t, Benchstat, fixture(awkwardName)), "\nBenchmark"))
}

func TestHTML_KeepsTextAsText(t *testing.T) {
	page := render(t, HTML, fixture(awkwardName))
	assert.NotContains(t, page, "<b>")
	assert.Contains(t, page, "&lt;b&gt;&amp;")
	assert.Equal(t, 2, strings.Count(page, `src="data:image/svg`))
	assert.Equal(t, 2, strings.Count(page, "src="))
	assert.Contains(t, page, "<td>2.85M-3.15M</td>")
}

func svgTexts(t *testing.T, r *result.Report) []string {
	t.Helper()
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(render(t, SVG, r)), &svg))
	return svg.Texts
}

func TestSVG(t *testing.T) {
	r := fixture(awkwardName)
	texts := svgTexts(t, r)
	assert.Subset(t, texts, []string{"clients", "1,024", "500k", "20M", "sequential", "rwmutex"})
	assert.Contains(t, strings.Join(texts, " "), "<b>&")
	assert.NotContains(t, texts, "calls in a batch")

	r.Results = r.Results[1:]
	assert.Subset(t, svgTexts(t, r), []string{"calls in a batch", "1k", "0", "0.5", "2"})
	assert.Contains(t, render(t, SVG, r), "sans-serif")
	assert.Error(t, SVG(io.Discard, new(result.Report)))
}

func TestFormats_SurviveOnePointWithoutCalls(t *testing.T) {
	r := fixture("g.txt")
	r.Results[0].Points = []result.Point{point(result.Clients, 2, 0, 0, 0, 0, 0, 0)}
	for _, write := range []func(io.Writer, *result.Report) error{Table, JSON, CSV, SVG} {
		assert.NotRegexp(t, `NaN|Inf`, render(t, write, r))
	}
}

func TestAmount_KeepsThreeFigures(t *testing.T) {
	for x, want := range map[float64]string{0: "0", 0.5: "0.50", 9.996: "10.0", 999.4: "999", 999.6: "1.00k", 12.34e6: "12.3M"} {
		assert.Equal(t, want, amount(x))
	}
}
