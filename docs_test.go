package forkbatch

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func read(t *testing.T, patterns ...string) map[string]string {
	texts := map[string]string{}
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths, "no file matches %s", pattern)
		for _, path := range paths {
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			texts[path] = string(text)
		}
	}
	return texts
}

func TestDocs_SnippetsComeFromExamples(t *testing.T) {
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	var examples string
	for _, text := range read(t, "example_test.go", "*/example*_test.go", "structures/*/example*_test.go") {
		examples += squeeze(text)
	}
	snippets := 0
	for path, text := range read(t, "README.md", "docs/*.md") {
		for _, match := range regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindAllStringSubmatch(text, -1) {
			snippets++
			require.True(t, strings.Contains(examples, squeeze(match[1])), "%s has a snippet that no example has:\n%s", path, match[1])
		}
	}
	require.GreaterOrEqual(t, snippets, 4)
}

// anchors returns the fragments that a page's headings get.
func anchors(page string) (all []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, "#"+strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

func TestDocs_LinksResolve(t *testing.T) {
	for path, text := range read(t, "README.md", "docs/*.md") {
		for _, match := range regexp.MustCompile(`\]\(([^)#: ]*)(#[^)]*)?\)`).FindAllStringSubmatch(text, -1) {
			target := []byte(text)
			if match[1] != "" {
				var err error
				target, err = os.ReadFile(filepath.Join(filepath.Dir(path), match[1]))
				require.NoError(t, err, path)
			}
			if match[2] != "" {
				require.Contains(t, anchors(string(target)), match[2], path)
			}
		}
	}
}
