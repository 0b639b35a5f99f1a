package graphfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestColumns_AreAskedForWhereTheRowsSuggestOthers(t *testing.T) {
	for name, c := range map[string]struct{ text, columns string }{
		"times":                {"100 7 8\n100 8 9\n120 9 6\n", "2,3"},
		"dates":                {"2024-01-01,a,b\n2024-01-01,b,c\n2024-01-01,c,d\n", "2,3"},
		"row numbers":          {"1 7 8\n2 8 9\n3 9 6\n", "2,3"},
		"arrows":               {"1 -> 2\n2 -> 3\n3 -> 4\n", "1,3"},
		"relations":            {"a\tbinds\tb\nb\tblocks\tc\nc\tmoves\td\n", "1,3"},
		"unordered ids":        {"907 7 8\n331 8 9\n560 9 6\n", "2,3"},
		"far apart":            {"X,5,a,1,b\nX,5,b,2,c\nY,6,c,3,d\n", "3,5"},
		"names after a number": {"1,a,b\n1,c,b\n2,c,d\n", "2,3"},
		"by name":              {"paper,citing,cited\np,a,b\nq,b,c\nr,c,d\n", "citing,CITED"},
		"in a comment":         {"#Pair\tGene A\tGene B\n71\t1\t2\n72\t2\t3\n73\t3\t4\n", "Gene A,Gene B"},
		"name and rank":        {"year,x,y\n1999,1,2\n2001,2,3\n2001,3,4\n", "x,3"},
	} {
		_, err := Read(strings.NewReader(c.text), "in", Options{})
		assert.ErrorContains(t, err, "pass --columns", name)
		assertPaths(t, EdgeList, Options{Columns: strings.Split(c.columns, ",")}, map[string]string{name: c.text})
	}
	for cause, columns := range map[string]string{"1 to 2": "1,3", `"nobody"`: "from,nobody", "twice": "to,2", "want two": "1", `"0"`: "0,1"} {
		_, err := Read(strings.NewReader("from,to\na,b\n"), "in", Options{Columns: strings.Split(columns, ",")})
		assert.ErrorContains(t, err, cause)
	}
}

// table returns 10,000 rows. They are the same at every call.
func table(row func(i int, below draw) []any) string {
	var text strings.Builder
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 10_000 {
		fmt.Fprintln(&text, row(i, random.IntN)...)
	}
	return text.String()
}

// draw returns a random number below its argument.
type draw = func(int) int

// contact returns two of 75 people, the lower first, and then the given cells.
func contact(r draw, rest ...any) []any {
	u := r(74)
	return append([]any{u, u + 1 + r(74-u)}, rest...)
}

func named(prefix string, n int) string { return fmt.Sprint(prefix, n) }

const unix = 1_400_000_000

func TestColumns_TheFirstTwoAreTakenInOrdinaryFiles(t *testing.T) {
	for name, row := range map[string]func(i int, r draw) []any{
		"contacts":              func(i int, r draw) []any { return contact(r, i/3*20) },
		"contacts with spans":   func(i int, r draw) []any { return contact(r, i/3, i/3+1) },
		"contacts with classes": func(i int, r draw) []any { return contact(r, unix+i, named("c", r(4)), named("c", r(4))) },
		"random":                func(i int, r draw) []any { return []any{r(900), r(900), r(900), unix + i} },
		"vast":                  func(i int, r draw) []any { return []any{r(1e8), r(1e8), 1 + r(1e4), unix + i} },
		"sorted":                func(i int, r draw) []any { return []any{i / 50, r(1e6), 1 + r(1e5), unix + i} },
		"alike":                 func(i int, r draw) []any { return []any{r(2e4), r(2e4), r(2e4), unix + i} },
		"lengths":               func(i int, r draw) []any { return []any{i / 5, r(1e5), r(1e5), unix + i} },
		"complete":              func(i int, r draw) []any { return []any{i / 100, i % 100, 1 + r(200), unix + i} },
		"star":                  func(i int, r draw) []any { return []any{0, i + 1, 1 + r(50), i} },
		"path":                  func(i int, r draw) []any { return []any{i, i + 1, r(3000), i} },
		"parents":               func(i int, r draw) []any { return []any{i + 1, r(i + 1), 1 + r(100), i} },
		"ratings, disjoint ids": func(i int, r draw) []any { return []any{1_000_000 + i/20, 1 + r(1000), 1 + r(5), unix + i} },
		"ratings, shared ids":   func(i int, r draw) []any { return []any{1 + r(900), 1 + r(1700), 1 + r(5), unix + i} },
		"ratings of few items":  func(i int, r draw) []any { return []any{i / 5, 1 + r(8), 1 + r(5)} },
		"one rating each":       func(i int, r draw) []any { return []any{50_000 + i, 1 + r(100), 1 + r(5)} },
		"two scores":            func(_ int, r draw) []any { return []any{5000 + r(900), r(700), r(100), r(100)} },
		"named items":           func(i int, r draw) []any { return []any{r(5000), named("film", r(40)), unix + i} },
		"tags":                  func(_ int, r draw) []any { return []any{r(900), named("film", r(700)), named("tag", r(30))} },
		"long ids":              func(_ int, r draw) []any { return []any{unix + r(900), unix + r(900), r(5)} },
	} {
		_, err := Read(strings.NewReader(table(row)), "in", Options{})
		assert.NoError(t, err, name)
	}
}

func TestColumns_AreAskedForIfTheVerticesStandElsewhere(t *testing.T) {
	for name, row := range map[string]func(i int, r draw) []any{
		"contacts every 20 s": func(i int, r draw) []any { return append([]any{i / 3 * 20}, contact(r)...) },
		"contacts every step": func(i int, r draw) []any { return append([]any{i / 3}, contact(r)...) },
		"contacts with classes": func(i int, r draw) []any {
			return append([]any{i / 3}, contact(r, named("c", r(4)), named("c", r(4)))...)
		},
		"contacts with loops":  func(i int, r draw) []any { return []any{i / 3, r(75), r(75)} },
		"Unix spans":           func(i int, r draw) []any { return append([]any{unix + i, unix + i + 20}, contact(r)...) },
		"time between":         func(i int, r draw) []any { return []any{r(75), i / 3, r(75)} },
		"days":                 func(i int, r draw) []any { return []any{i / 200, r(300), r(300)} },
		"layers":               func(i int, r draw) []any { return []any{i % 3, r(300), r(300)} },
		"relations":            func(_ int, r draw) []any { return []any{r(300), r(40), r(300)} },
		"row numbers":          func(i int, r draw) []any { return []any{i, r(900), r(200)} },
		"regulators":           func(_ int, r draw) []any { return []any{named("g", r(90)), named("kind", r(20)), named("g", r(3000))} },
		"Unix time, bipartite": func(i int, r draw) []any { return []any{int64(unix+i) * 1000, 5000 + r(900), r(20)} },
		"year, bipartite":      func(_ int, r draw) []any { return []any{1990 + r(30), named("a", r(900)), named("p", r(900))} },
		"triples, bipartite":   func(_ int, r draw) []any { return []any{named("d", r(900)), "treats", named("x", r(900))} },
	} {
		_, err := Read(strings.NewReader(table(row)), "in", Options{})
		assert.ErrorContains(t, err, "pass --columns", name)
	}
}

// In the head of this file, the first column has more in common with the weights than with the second.
func TestColumns_TheWholeOfASortedFileSettlesADoubt(t *testing.T) {
	const vertices, rowBytes = 20_000, 1000
	var text strings.Builder
	for v := range vertices {
		weight := (v + 1) % (headBytes / rowBytes)
		fmt.Fprintf(&text, "%5d %5d %*d\n", v, v*7919%vertices, rowBytes-13, weight)
	}
	assert.Equal(t, vertices, mustRead(t, text.String(), Options{}).Vertices)
}
