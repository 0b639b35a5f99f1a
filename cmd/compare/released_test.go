package main

// Scripts depend on the command's flags and fields. testdata/released.txt lists those that have been released,
// a line each. Lines may be added to it, and never changed or removed.

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// surface is a set of lines in the form of released.txt.
type surface map[string]bool

func (s surface) add(words ...string) { s[strings.Join(words, " ")] = true }

func (s surface) addFlags() {
	for _, command := range new(invocation).newParser(nil).Model.Children {
		for _, flag := range command.Flags {
			form := "value"
			if flag.IsBool() {
				form = "switch"
			} else if flag.IsSlice() {
				form = "list"
			}
			s.add("flag", command.Name, "--"+flag.Name, form)
			if flag.Enum == "" {
				continue
			}
			for _, choice := range flag.EnumSlice() {
				s.add("flag", command.Name, "--"+flag.Name+"="+choice)
			}
		}
	}
}

// addFields adds the path and the type of each leaf of a decoded JSON value.
func (s surface) addFields(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			s.addFields(path+"."+name, field)
		}
	case []any:
		for _, item := range value {
			s.addFields(path+"[]", item)
		}
	case nil:
	default:
		s.add("json", path, fmt.Sprintf("%T", value))
	}
}

func (s surface) addOutput(t *testing.T, name string, o outcome) {
	require.Zero(t, o.status, o.stderr)
	var value any
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &value))
	s.addFields(name, value)
}

func TestReleasedFlagsAndFieldsRemain(t *testing.T) {
	s := surface{}
	s.addFlags()
	s.addOutput(t, "report", execute(t.Context(), "graph --input - --window 3 --clients 2 --batch-size 8 --format json"+brief))
	s.addOutput(t, "inspect", execute(t.Context(), "inspect - --format json"))
	hasModel := min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) >= 2
	if hasModel {
		s.addOutput(t, "model", modelRun())
	}
	header, _, _ := strings.Cut(execute(t.Context(), "pq --size 20 --clients 1 --batch-size 1 --format csv"+brief).stdout, "\n")
	for column := range strings.SplitSeq(header, ",") {
		s.add("csv", column)
	}

	released, err := os.ReadFile("testdata/released.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(released)) {
		if hasModel || !strings.HasPrefix(line, "json model.") {
			assert.True(t, s[strings.TrimSpace(line)], "released, and now missing: %s", line)
		}
	}
}
