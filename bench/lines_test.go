package bench

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// code is the named functions and types of a file, or all of its declarations but the imports if none is named.
type code struct {
	path  string
	names []string
}

func codeIn(path string, names ...string) code { return code{path, names} }

// linesOf counts the lines of the parts that are neither blank nor a comment alone.
func linesOf(t testing.TB, parts ...code) (lines int) {
	for _, part := range parts {
		text, err := os.ReadFile(part.path)
		require.NoError(t, err)
		file, err := parser.ParseFile(token.NewFileSet(), part.path, text, 0)
		require.NoError(t, err)
		var counted []string
		for _, decl := range file.Decls {
			name, isImport := nameOf(decl)
			if isImport || len(part.names) > 0 && !slices.Contains(part.names, name) {
				continue
			}
			counted = append(counted, name)
			for line := range strings.Lines(string(text[decl.Pos()-file.FileStart : decl.End()-file.FileStart])) {
				if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "//") {
					lines++
				}
			}
		}
		require.Subset(t, counted, part.names, part.path)
	}
	return lines
}

// nameOf returns the name of a function or of a type, and "" for any other declaration.
func nameOf(decl ast.Decl) (name string, isImport bool) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		return decl.Name.Name, false
	case *ast.GenDecl:
		if decl.Tok == token.TYPE {
			return decl.Specs[0].(*ast.TypeSpec).Name.Name, false
		}
		return "", decl.Tok == token.IMPORT
	}
	return "", false
}

func TestLinesOf_CountsCodeAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.go")
	require.NoError(t, os.WriteFile(path, []byte(`package p

import "fmt"

const c = 1

type t int

// f prints.
func f() {
	// This line is not code.

	fmt.Println() // This one is.
}
`), 0o600))
	require.Equal(t, 5, linesOf(t, codeIn(path)))
	require.Equal(t, 3, linesOf(t, codeIn(path, "f")))
	require.Equal(t, 4, linesOf(t, codeIn(path, "f"), codeIn(path, "t")))
}
