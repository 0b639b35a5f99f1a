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

// layers lists the library's packages from the top. Each may import only from the layers below its own.
var layers = [][]string{
	{"structures/pq", "structures/graph"},
	{"batch", "internal/core/heap", "internal/core/hdt"},
	{"internal/backend", "internal/core/tour"},
	{"wsruntime", "staticpram"},
	{"internal/sched", "internal/pram", "internal/quick"},
	{"deque", "internal/wait"},
	{"internal/perturb", "internal/fault"},
	{"internal/hw"},
}

func TestImports_PointDown(t *testing.T) {
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, path) })
	}
	args := []string{"list", "-f", "{{.ImportPath}} {{join .Imports ` `}}"}
	for _, path := range slices.Concat(layers...) {
		args = append(args, "./"+path)
	}
	for line := range strings.Lines(goTool(t, args...)) {
		paths := strings.Fields(line)
		from := strings.TrimPrefix(paths[0], module+"/")
		for _, path := range paths[1:] {
			if to, ours := strings.CutPrefix(path, module+"/"); ours {
				require.Greater(t, layerOf(to), layerOf(from), "%s imports %s", from, to)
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
	require.Empty(t, regexp.MustCompile(`perturb\.Point|atomic\.\(\*Uint64\)\.(Load|Add)\n|siftUpBy\S*\.func\d+\n`).FindAllString(symbols, -1))
}
