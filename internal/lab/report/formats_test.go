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

func TestTable_HasThroughputAlone(t *testing.T) {
	text := render(t, Table, fixture(awkwardName))
	assertFits(t, text)
	assert.Contains(t, squeezed(text), "7,115 vertices, 80% reads, 2 cores clients sequential static dynamic auto mutex rwmutex graph 1 10.0M 10.0M 10.0M 10.0M 12.0M 9.00M 2 8.00M")
	assert.Contains(t, squeezed(text), "calls in a batch 1 10 100 1,000 queue, static 0.50× 0.50× 1.05× 1.00×")
	assert.NotContains(t, text, "p99")
	assert.Equal(t, 3, strings.Count(text, "\n* "), "the three sentences")
}

func TestDetails(t *testing.T) {
	text := render(t, Details, fixture(awkwardName+strings.Repeat("é", 300)))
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

func TestFormats_MarkPredictions(t *testing.T) {
	hold := result.Subject{Structure: result.Queue, Workload: result.Hold, CompareCost: time.Microsecond}
	on := func(c result.Contender, cores int) result.Setting {
		return result.Setting{Subject: hold, BackEnd: c, Cores: cores}
	}
	r := &result.Report{Model: &result.Model{
		HandOver: 200, Barrier: 450, Sharing: []result.CallCost{{PerCall: 90}}, Gathering: []result.Gathering{{PerCall: 300}, {PerCall: 500}},
		Checks:      []result.ModelCheck{{Setting: on(result.Static, 2), Batch: 2, Predicted: 0.6, Measured: 1.2}, {Setting: on(result.Static, 2), Batch: 4, Predicted: 1.5, Measured: 1.5}},
		Predictions: []result.Prediction{{Setting: on(result.Static, 8), Speedup: 0.5}, {Setting: on(result.Dynamic, 8), Crossover: 4, Speedup: 2}},
		Rates: []result.Rate{
			{Setting: on(result.Dynamic, 2), Clients: 64, Predicted: 1100, Measured: 1000}, {Setting: on(result.Dynamic, 64), Clients: 64, Predicted: 3000},
			{Setting: on(result.Mutex, 2), Clients: 64, Predicted: 500, Measured: 500}, {Setting: on(result.Mutex, 64), Clients: 64, Predicted: 500},
		},
		Posting: result.PostingModel{Logging: []result.CallCost{{PerCall: 40}}, Rates: []result.PostRate{
			{Rate: result.Rate{Setting: on(result.Dynamic, 2), Predicted: 900, Measured: 900}},
			{Rate: result.Rate{Setting: on(result.Buffered, 2), Predicted: 900, Measured: 900}},
			{Rate: result.Rate{Setting: on(result.Dynamic, 2), Predicted: 660, Measured: 600}, Work: 200},
			{Rate: result.Rate{Setting: on(result.Dynamic, 64), Predicted: 2700}, Work: 200},
			{Rate: result.Rate{Setting: on(result.Buffered, 2), Predicted: 500, Measured: 100}, Work: 200},
			{Rate: result.Rate{Setting: on(result.Buffered, 64), Predicted: 900}, Work: 200},
		}},
	}}
	text := render(t, Table, r)
	assertFits(t, text)
	checks, predictions, _ := strings.Cut(squeezed(text), "PREDICTIONS")
	assert.Contains(t, checks, "h = 200ns; barrier b = 450ns; moving m = 90ns at the median, 90ns; gathering g = 400ns at the median, 300ns to 500ns; logging l = 40ns")
	assert.Contains(t, checks, "queue hold 1µs 1.50× / 2.00× 1.10× / 1.10×")
	assert.Contains(t, checks, "Over 4 checks on 2 cores, the model is off by 1.10× at the median and by 2.00× at worst.")
	assert.Contains(t, predictions, "queue hold 1µs, static never (0.50×) queue hold 1µs, dynamic 4 (2.00×)")
	assert.Contains(t, predictions, "2 cores 64 cores dynamic 1.10k 3.00k mutex 500 500")
	assert.Subset(t, svgTexts(t, r), []string{"Predicted: queue hold 1µs, 64 clients", "cores (log scale)", "64", "mutex"})
	assert.Contains(t, predictions, "200ns between posts 2 cores 64 cores dynamic 660 2.70k buffered 500 900")
	assert.Contains(t, render(t, HTML, r), "Dynamic is predicted to be fastest on 64 cores, at 6.00× the rate of mutex.")
	assert.Contains(t, render(t, HTML, r), "Dynamic is predicted to be fastest on 64 cores, at 3.00× the rate of buffered.")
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

func TestHTML_DefinesWhatItShows(t *testing.T) {
	r := fixture("g.txt")
	r.Results = append(r.Results, posted(2, 3, 4))
	page := render(t, HTML, r)
	for _, name := range append(names, "buffered", "posted updates", "file workload", "hold workload", "clients", "ready-made batches") {
		assert.Regexp(t, "<dt>"+name+"</dt><dd>[A-Z]", page)
	}
	assert.NotContains(t, page, "<dt>mutex-std")
	assert.Equal(t, 3, strings.Count(page, "<summary>"))
}

func svgTexts(t *testing.T, r *result.Report) []string {
	t.Helper()
	var svg struct {
		Texts   []string `xml:"g>text"`
		Rotated []string `xml:"g>g>text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(render(t, SVG, r)), &svg))
	return append(svg.Texts, svg.Rotated...)
}

func TestSVG(t *testing.T) {
	r := fixture(awkwardName)
	texts := svgTexts(t, r)
	assert.Subset(t, texts, []string{"clients (log scale)", "calls a second (log scale)", "1,024", "500k", "20M", "sequential", "rwmutex"})
	assert.Contains(t, strings.Join(texts, " "), "<b>&")
	assert.NotContains(t, texts, "calls in a batch (log scale)")

	r.Results = r.Results[1:]
	assert.Subset(t, svgTexts(t, r), []string{"calls in a batch (log scale)", "speed-up over sequential", "1k", "0", "0.5", "2"})
	assert.Contains(t, render(t, SVG, r), "sans-serif")

	r.Results = []result.Result{posted(2, 3, 4)}
	assert.Subset(t, svgTexts(t, r), []string{"clients: 2", "calls a second", "0", "4M", "buffered"})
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
