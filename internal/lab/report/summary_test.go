package report

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func TestSummary_IsThreeSentences(t *testing.T) {
	r := fixture("g.txt")
	r.Results = append(r.Results, posted(2, 3, 4))
	assert.Equal(t, []string{
		"Prefer dynamic: it beats static by up to 3.00×, though static is ahead by 1.50× for the graph at 1,024 clients.",
		"When clients wait, the faster of static and dynamic beats a lock by 2.00× for the graph at 1,024 clients, " +
			"but can lose by 1.88×; when clients post, it beats a lock for each call by 3.00×, and beats a buffered lock by 1.50×.",
		"Auto, the default, picks a mode by timing them: when clients wait, it beats a lock by up to 4.00×, most for the graph at 1,024 clients; " +
			"when clients post, it beats a lock for each call by 4.00×, and beats a buffered lock by 2.00×.",
	}, summary(r))
}

func TestSummary_FollowsTheFigures(t *testing.T) {
	sentences := summary(&result.Report{Results: []result.Result{posted(0.75, 0.5, 2)}})
	assert.Equal(t, "Prefer static: it beats dynamic by 1.50×, and is nowhere behind.", sentences[0])
	assert.Contains(t, sentences[1], "loses to a lock for each call by 1.33×, and loses to a buffered lock by 2.67×.")
	assert.Contains(t, sentences[2], "is level with a buffered lock.")
}

func TestSummary_ClaimsNothingOfATieInDoubt(t *testing.T) {
	for cause, spoil := range map[string]func(*result.Report){
		"other processes": func(r *result.Report) { r.Machine.OthersShare = 0.4 },
		"a wide range": func(r *result.Report) {
			for i := 1; i <= 3; i++ {
				r.Results[0].Points[0].Rows[i].Throughput.Min = 1.2e6
			}
		},
	} {
		r := &result.Report{Results: []result.Result{posted(2, 2, 2)}}
		assert.Equal(t, 3, strings.Count(strings.Join(summary(r), " "), "level"))
		spoil(r)
		for _, sentence := range summary(r) {
			assert.Contains(t, sentence, tooNoisy, cause)
			assert.NotRegexp(t, "level|nowhere", sentence, cause)
		}
	}
}

func TestFormats_WarnOfOtherProcesses(t *testing.T) {
	for _, write := range []func(io.Writer, *result.Report) error{Table, Details, JSON, HTML} {
		r := fixture("g.txt")
		r.Machine.OthersShare = 0.05
		assert.NotContains(t, render(t, write, r), "Warning")
		r.Machine.OthersShare = 0.4
		assert.Contains(t, render(t, write, r), "other processes took 40% of the cores")
	}
}

func TestMachineText_LeavesOutWhatIsUnknown(t *testing.T) {
	assert.Equal(t, "X, 2 cores", machineText(result.Machine{CPU: "X", Cores: 2}))
	assert.Equal(t, "X, 4 virtual cores, 2 threads a core, L1 48 KiB, L2 1.25 MiB",
		machineText(result.Machine{CPU: "X", Cores: 4, Virtual: true, ThreadsPerCore: 2, L1: 48 << 10, L2: 1280 << 10}))
}

func TestLegend_ExplainsOnlyWhatRan(t *testing.T) {
	r := &result.Report{Results: []result.Result{posted(1, 1, 1)}}
	text := squeezed(render(t, Table, r))
	assert.Contains(t, text, "buffered: a lock for each 8,192 updates. map (uniform): get, set")
	assert.NotRegexp(t, "rwmutex|queue", text)
	r.Results[0].Structure, r.Results[0].Heap = result.Queue, result.Binary
	assert.Contains(t, squeezed(render(t, Table, r)), "The queue is the paper's heap; pq.New is faster")
}

func TestWindowText_HasAUnit(t *testing.T) {
	for want, c := range map[string]result.Case{
		"7 days":                       {Window: 604_800, WindowUnit: time.Second},
		"2 hours":                      {Window: 7_200_000, WindowUnit: time.Millisecond},
		"1m30s":                        {Window: 90, WindowUnit: time.Second},
		"3 in the file's unit of time": {Window: 3},
	} {
		assert.Contains(t, Title(c), "window of "+want)
	}
}
