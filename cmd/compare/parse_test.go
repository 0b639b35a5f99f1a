package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func TestGraph_TakesAFile(t *testing.T) {
	r := decode[result.Report](t, "graph - --experiment batches --batch-size 2 --reads 50%,80% --window 1d --time-column Time"+brief)
	require.Len(t, r.Results, 2)
	assert.Equal(t, "stdin", r.Results[0].Input)
	assert.Equal(t, 80, r.Results[1].Reads)
	assert.Equal(t, int64(24*60*60), r.Results[1].Window)
}

func TestHelp_IsAlsoACommand(t *testing.T) {
	for _, command := range []string{"", "graph", "inspect"} {
		assert.Equal(t, execute(t.Context(), command+" --help"), execute(t.Context(), "help "+command))
	}
}

func TestMistakesSayWhatToType(t *testing.T) {
	for line, want := range map[string]string{
		"grpah":                    `did you mean "graph"?`,
		"help orderd":              `did you mean "ordered"?`,
		"queue --runs 1":           "the commands are all, pq, graph",
		"edges.txt":                "type compare graph FILE",
		"graph a --input b":        "two graph files",
		"graph --window":           "--window: the value is missing; type --window=SPAN",
		"--input --runs 1":         "--input: the value is missing",
		"--size 80%":               "not a whole decimal number",
		"graph - --time-column=-1": "counted from 1",
	} {
		o := execute(t.Context(), line)
		assert.Equal(t, outcome{status: exitUsage, stderr: o.stderr}, o, line)
		assert.Contains(t, o.stderr, want, line)
	}
}

func TestEveryFlagSaysThatItsValueIsMissing(t *testing.T) {
	for _, command := range new(invocation).newParser(nil).Model.Children {
		for _, flag := range command.Flags {
			if !flag.IsBool() {
				assert.Contains(t, execute(t.Context(), command.Name+" --"+flag.Name).stderr, "the value is missing", flag.Name)
			}
		}
	}
}

func TestTimeColumn_ZeroLeavesItToTheReader(t *testing.T) {
	assert.NotNil(t, decode[result.Inspection](t, "inspect - --time-column 0").Timeline)
}
