package report

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func TestJudge_SaysWhoWinsByHowMuchAndWhere(t *testing.T) {
	v := judge(fixture("g.txt"))
	assert.Equal(t, []finding{
		{"Graph, g.txt, 7,115 vertices, 80% reads, 2 cores", []string{
			"Static or dynamic: no clear difference at 1 client; dynamic wins by 2.00× to 3.00× at 2 to 8 clients; static wins by 1.50× at 1,024 clients.",
			"Auto or a lock: mutex wins by 1.20× at 1 client; no clear difference at 2 clients; auto wins by 2.00× to 4.00× at 8 to 1,024 clients.",
			"Fastest: mutex wins by 1.20× at 1 client; no clear difference between sequential, auto and mutex at 2 clients; auto wins by 1.50× at 8 to 1,024 clients.",
		}},
		{"Priority queue, hold workload, 100,000 keys, 1µs comparisons, 2 cores, ready-made batches", []string{
			"Static or dynamic: no clear difference on batches of 1; dynamic wins by 1.43× to 2.50× on batches of 10 to 100; no clear difference on batches of 1,000.",
			"Static never clearly overtakes sequential, on batches of up to 1,000.",
			"Dynamic overtakes sequential at a batch of 10, and wins by up to 1.50×, but is not clearly ahead at 1,000.",
		}},
	}, v.Cases)
}

func TestJudge_AsksOnlyAboutThoseWhoRan(t *testing.T) {
	r := fixture("g.txt")
	for i, p := range r.Results[0].Points {
		r.Results[0].Points[i].Rows = []result.Row{p.Row(result.Dynamic), p.Row(result.Auto)}
	}
	for i, p := range r.Results[1].Points {
		r.Results[1].Points[i].Rows = []result.Row{p.Row(result.Sequential), p.Row(result.Dynamic)}
	}
	v := judge(r)
	assert.Len(t, v.Cases[0].Sentences, 1, "the fastest")
	assert.Len(t, v.Cases[1].Sentences, 1, "dynamic's crossover")
	assert.Equal(t, []string{"A parallel apply beats the sequential one by up to 1.50×, most for the queue on batches of 100."}, v.Summary)
}

func TestShortName_SaysWhatSetsACaseApart(t *testing.T) {
	hold := result.Case{Structure: result.Queue, Workload: result.Hold, Size: 10, Procs: 2}
	larger, graph := hold, result.Case{Structure: result.Graph, Workload: result.Tree, Size: 99, Procs: 1}
	larger.Size = 20
	all := []result.Result{{Case: hold}, {Case: larger}, {Case: graph}}
	assert.Equal(t, "the queue (20 keys)", shortName(larger, all))
	assert.Equal(t, "the graph", shortName(graph, all))
}

func TestJudge_NothingWinsOnTwoRuns(t *testing.T) {
	r := fixture("g.txt")
	for _, p := range slices.Concat(r.Results[0].Points, r.Results[1].Points) {
		for i, row := range p.Rows {
			p.Rows[i] = result.NewRow(row.Contender, row.Runs[:2])
		}
	}
	v := judge(r)
	assert.Equal(t, "Fastest: too few runs to judge at 1 to 1,024 clients.", v.Cases[0].Sentences[2])
	for _, paragraph := range v.Summary[:3] {
		assert.Contains(t, paragraph, "too few runs to judge")
	}
	assert.NotRegexp(t, "no clear difference|never clearly", render(t, Details, r))
	assert.InDelta(t, 10e6, r.Results[0].Points[0].Rows[0].Throughput.Median, 1e-3, "the median of two is their mean")
}

func TestAutoOrLock_MustBeatBothLocks(t *testing.T) {
	p := point(result.Clients, 2, 1, 1, 1, 4, 2, 1)
	assert.Equal(t, outcome{winner: "auto", ratio: 2}, orLock(result.Auto)(p))
	p.Rows[5].Throughput.Max = 5e6
	assert.Equal(t, outcome{tie: tooNoisy}, orLock(result.Auto)(p))
}
