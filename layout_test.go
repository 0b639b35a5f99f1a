package forkbatch

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/forkbatch/forkbatch"

func goTool(t *testing.T, args ...string) string {
	out, err := exec.Command("go", args...).Output()
	require.NoError(t, err, args)
	return string(out)
}

// layers lists the library's packages from the top. Each may import only from the layers below its own, so
// the two back ends cannot import each other, nor a core a back end, the combiner or a face.
var layers = [][]string{
	{"structures/pq", "structures/graph", "structures/ordered", "batch/batchtest"},
	{"batch", "internal/vet"},
	{"wsruntime", "staticpram"},
	{"internal/core/heap", "internal/core/conn", "internal/core/btree", "internal/core/keyed"},
	{"internal/core/ranked", "internal/core/hdt", "internal/core/quickheap"},
	{"internal/core/offline"},
	{"internal/core/tour", "internal/core/par"},
	{"internal/sorting"},
	{"internal/sched", "internal/pram", "internal/sorting/quick", "internal/sorting/radix", "internal/lock", "internal/policy", "internal/posts"},
	{"deque", "internal/wait"},
	{"internal/perturb", "internal/fault", "internal/cost", "internal/scratch", "internal/lane"},
	{"internal/hw"},
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, path) })
}

// under reports whether path is one of the folders, or inside one.
func under(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") })
}

// imports maps each package below the root to those of this module that the given fields of go list name.
func imports(t *testing.T, fields ...string) map[string][]string {
	format := "{{.ImportPath}}"
	for _, field := range fields {
		format += " {{join ." + field + " ` `}}"
	}
	graph := map[string][]string{}
	for line := range strings.Lines(goTool(t, "list", "-f", format, "./...")) {
		var ours []string
		for _, path := range strings.Fields(line) {
			if short, ok := strings.CutPrefix(path, module+"/"); ok {
				ours = append(ours, short)
			}
		}
		if strings.HasPrefix(line, module+"/") {
			graph[ours[0]] = ours[1:]
		}
	}
	require.Contains(t, graph["structures/pq"], "batch")
	return graph
}

func TestImports_PointDown(t *testing.T) {
	for from, all := range imports(t, "Imports") {
		if under(from, "cmd", "examples", "internal/lab", "internal/testkit") {
			continue
		}
		require.GreaterOrEqual(t, layerOf(from), 0, "%s is in no layer", from)
		for _, to := range all {
			require.Greater(t, layerOf(to), layerOf(from), "%s imports %s", from, to)
			scheduler := slices.Contains([]string{"internal/sched", "internal/pram", "internal/sorting"}, to)
			require.False(t, under(from, "internal/core") && scheduler, "the core %s imports %s", from, to)
		}
	}
}

// The walls hold for tests too.
func TestImports_StayInsideTheirWalls(t *testing.T) {
	for from, all := range imports(t, "Imports", "TestImports", "XTestImports") {
		for _, to := range all {
			if under(to, "internal/lab") {
				require.True(t, under(from, "cmd", "internal/lab"), "%s imports %s, which is not for the library", from, to)
			}
			if under(from, "examples") {
				require.False(t, under(to, "internal"), "%s imports %s, which a user's copy of it could not", from, to)
			} else {
				require.False(t, under(to, "examples"), "%s imports the example %s", from, to)
			}
			if under(from, "internal/core") {
				require.False(t, under(to, "structures", "batch"), "the core %s imports the face %s", from, to)
			}
		}
	}
}

func TestDoc_ShowsTheFieldsOfEdgeAndOp(t *testing.T) {
	require.Contains(t, goTool(t, "doc", "./structures/graph", "Edge"), "\tU, V int\n")
	require.Contains(t, goTool(t, "doc", "./structures/graph", "Op"), "\tKind Kind\n")
}

// A goroutine that yields goes behind every busy one, and loses a time slice to each. A parked one does not.
func TestLibrary_NeverYields(t *testing.T) {
	for _, folder := range slices.Concat(layers...) {
		for path, text := range read(t, folder+"/*.go") {
			if !strings.HasSuffix(path, "_test.go") && folder != "internal/perturb" {
				require.NotContains(t, text, "Gosched(", path)
			}
		}
	}
}

func TestLibrary_CompilesOnlyItsTwoDependencies(t *testing.T) {
	allowed := []string{module, "go.uber.org/atomic", "github.com/klauspost/cpuid/v2", "golang.org/x/sys"}
	modules := strings.Fields(goTool(t, "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", "./structures/..."))
	require.Contains(t, modules, "go.uber.org/atomic")
	require.Subset(t, allowed, modules)
}

// A function that is inlined everywhere has no symbol. These appear if a generic package stops passing its
// helpers on, or if the compiler stops inlining the comparison into the heap's loops.
func TestUser_HotHelpersAreInlined(t *testing.T) {
	program := filepath.Join(t.TempDir(), "user")
	goTool(t, "build", "-o", program, "./testdata/user")
	symbols := goTool(t, "tool", "nm", program)
	require.Contains(t, symbols, "applyLone")
	require.Empty(t, regexp.MustCompile(`perturb\.Point|atomic\.\(\*Uint64\)\.(Load|Add)\n|(pushBy|pushNearBy)\S*\.func\d+\n|(quickheap|btree)\.one\n`).FindAllString(symbols, -1))
}
