package report

import (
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
	assert.Equal(t, []string{
		"Static or dynamic, with several clients (3 settings): dynamic wins 2, by 2.00× to 3.00×; static wins 1, by 1.50×.",
		"Auto or a lock, with several clients (3 settings): auto wins 2, by 2.00× to 4.00×; no clear difference in 1.",
		"Static or dynamic, on ready-made batches of several calls (3 settings): dynamic wins 2, by 1.43× to 2.50×; no clear difference in 1.",
	}, v.Summary[:3])
}

func TestJudge_NothingWinsOnTwoRuns(t *testing.T) {
	r := fixture("g.txt")
	for _, p := range r.Results[0].Points {
		for i, row := range p.Rows {
			p.Rows[i] = result.NewRow(row.Contender, row.Runs[:2])
		}
	}
	v := judge(r)
	assert.Equal(t, "Fastest: no clear difference at 1 to 1,024 clients.", v.Cases[0].Sentences[2])
	assert.Contains(t, v.Summary[3], "Nothing wins on fewer than 3 runs.")
	assert.InDelta(t, 10e6, r.Results[0].Points[0].Rows[0].Throughput.Median, 1e-3, "the median of two is their mean")
}

func TestAutoOrLock_MustBeatBothLocks(t *testing.T) {
	p := point(result.Clients, 2, 1, 1, 1, 4, 2, 1)
	assert.Equal(t, outcome{winner: "auto", ratio: 2}, autoOrLock(p))
	p.Rows[5].Throughput.Max = 5e6
	assert.Equal(t, outcome{tie: noDifference}, autoOrLock(p))
}
