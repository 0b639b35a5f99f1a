package graphfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var pathLists = map[string]string{
	"spaces":                  " 10  20\n20 30 \n30 40\n",
	"tabs and spaces":         "10\t20\n20 30\n30\t40\n",
	"commas":                  "10, 20\n20, 30\n30, 40\n",
	"semicolons":              "10;20;0,5\n20;30;1,5\n30;40;2,5\n",
	"decimal commas":          "a b 0,5\nb c 1,5\nc d 2,5\n",
	"semicolons in extra":     "10,20,x;y\n20,30,x;y\n30,40,x;y\n",
	"declared separator":      "sep=:\n10:20\n20:30\n30:40\n",
	"quotes":                  "\"a, b\",\"c \"\"d\"\"\"\n\"c \"\"d\"\"\",e\n\"e\",f\n",
	"cell over two lines":     "from,to,remark\na,b,\"one\ntwo\"\nb,c,\nc,d\n",
	"names with commas":       "Li, A;Wu, B\nWu, B;Ng, C\nNg, C;Xu, D\n",
	"names":                   "ann bob\nbob cy\ncy dee\n",
	"missing weight":          "ann,bob,NA\nbob,cy,2\ncy,dee,3\n",
	"huge ids":                "99999999999999999999998 99999999999999999999999\n99999999999999999999999 4294967296\n4294967296 0\n",
	"padded ids":              "001 002\n002 003\n003 -4\n",
	"floating ids":            "1 100000\n1e+05 3.0\n3.000000e+00 4\n",
	"comments":                "# a\n% b\n10 20 # c\n\n// d\n20 30\n30 40\n",
	"fenced":                  "```csv\n10,20 # c\n20,30\n30,40\n```\n",
	"NetworkX":                "10 20 {}\n20 30 {'a': 1, 'b': 2}\n30 40 {'a': 1, 'b': 2}\n",
	"unknown header":          "Von;Nach\n10;20\n20;30\n30;40\n",
	"header over weights":     "person,friend,years\na,b,1\nb,c,2\nc,d,3\n",
	"title":                   "2024 friendship graph\n10 20\n20 30\n30 40\n",
	"padded title":            "Friends,,\n,,\nsource,target,\na,b,\nb,c,\nc,d,\n",
	"repeated header":         "src,dst\n10,20\nsrc,dst\n20,30\n30,40\n",
	"row numbers":             ",x,y\n0,10,20\n1,20,30\n2,30,40\n",
	"empty first column":      ",10,20\n,20,30\n,30,40\n",
	"named columns":           "start,end,Target,Source\n7,8,20,10\n7,8,30,20\n7,8,40,30\n",
	"ids beside names":        "src_id,src_name,dst_name,dst_id\n1,a,b,2\n2,b,c,3\n3,c,d,4\n",
	"SNAP counts rows":        "# Nodes: 4 Edges: 4\n1 2\n2 1\n2 3\n3 4\n",
	"SNAP counts pairs":       "# Nodes: 4 Edges: 3\n1 2\n2 1\n2 3\n3 4\n",
	"R's row numbers":         "\"from\" \"to\"\n\"1\" 10 20\n\"2\" 20 30\n\"3\" 30 40\n",
	"hashtags under a header": "from,to\n# a remark, with a comma\n#x,#y\n#y,c\n#1,2\nc,d\n",
	"triples":                 "subject,predicate,object\na,likes,b\nb,likes,c\nc,knows,d\n",
	"count of vertices":       "4\n1 2\n2 3\n3 4\n",
	"count of edges":          "3\n1 2\n2 3\n3 4\n",
	"both counts":             "4\n3\n1 2\n2 3\n3 4\n",
	"weights and times":       "1 2 2 3\n2 3 3 4\n3 4 1 5\n",
	"a missing first time":    "from to time\na b\nb c 5\nc d 6\n",
	"a missing date and hour": "from to time\na b 2024-01-01 10:00\nb c\nc d 2024-01-02 10:00\n",
	"an unnamed missing time": "1 2 1200000000\n3 2\n3 4 1200000001\n",
	"a missing last time":     "from to date\na b 2024-01-01\nb c\nc d 2024-01-02\n",
	"KONECT":                  "% sym unweighted\n% 3 4 4\n1 2\n2 3\n3 4\n",
	"KONECT bipartite":        "% bip unweighted\n% 3 2 2\n1 1\n2 1\n2 2\n",
}

func TestEdgeList_Tolerated(t *testing.T) { assertPaths(t, EdgeList, Options{}, pathLists) }

func TestEdgeList_Refused(t *testing.T) {
	assertRefused(t, Options{}, map[string]refusal{
		"header only":       {"source,target\n", 1, "no edges"},
		"one column":        {"10\n20\n", 1, "two vertices"},
		"cut row":           {"10 20\n20 30\n30", 3, "truncated"},
		"cut weight":        {"10 20 1\n20 30 1\n30 4", 3, "truncated"},
		"cut quote":         {"from,to\na,b\nb,\"c\n", 3, "never closed"},
		"stray quote":       {"from,to\na,\"b\"c\n", 2, "closing quote"},
		"quoted rows":       {"from,to\na,\"b\nc,d\"\n", 2, "spans lines"},
		"empty cell":        {"10,20\n,30\n30,40\n", 2, "vertex is missing"},
		"adjacency list":    {"10 20\n20 30 40\n30 40\n", 1, "an adjacency list"},
		"unquoted comma":    {"from,to\na,b\nLi, A,b\n", 3, "3 columns"},
		"mixed separators":  {"10 20\n20,30 40\n30 40\n40 50\n50 60\n", 2, "separator"},
		"spreadsheet id":    {"10,20\n20,1.2E+11\n", 2, "lost digits"},
		"with a comma":      {"10;20\n20;1,2E+11\n", 2, "lost digits"},
		"spreadsheet error": {"10,20\n#DIV/0!,30\n30,40\n", 2, "not a number"},
		"footer":            {"10,20\n20,30\nTotal,2\n", 3, "not a number"},
		"two spellings":     {"7 8\n8 007\n", 2, "one vertex or two"},
		"grouped digits":    {"1234;8\n8;1,234\n", 2, "one vertex or two"},
		"hashtags":          {"from to\nto2 \"#x\"\n#x b\n", 2, "like a comment"},
		"unknown names":     {"person,friend\nann,bob\nbob,cy\n", 1, "--header yes"},
		"header is an edge": {"from,to\nto,be\nbe,or\n", 1, "--header no"},
		"count line":        {"5 3\n1 2\n2 3\n3 5\n", 1, "--header yes"},
		"column named id":   {"id,x,y\n1,10,20\n2,20,30\n", 2, "--columns"},
		"optional weight":   {"10 20\n20 30 0.5\n30 40\n", 2, passEdgeList},
		"SNAP cut":          {"# Nodes: 4 Edges: 3\n1 2\n2 3\n", 3, "line 1 promises 3"},
		"SNAP extra edges":  {"# Nodes: 3 Edges: 1\n1 2\n2 3\n", 1, "has 2 edges"},
		"SNAP extra nodes":  {"# Nodes: 2 Edges: 2\n1 2\n2 3\n", 1, "the edges name 3"},
		"KONECT cut":        {"% asym positive\n% 3 4 4\n1 2 1\n", 3, "line 2 promises 3"},
	})
}

func TestEdgeList_FlagsSettleDoubts(t *testing.T) {
	assertPaths(t, EdgeList, Options{Header: HeaderYes}, map[string]string{
		"unknown names":    "person,friend\na,b\nb,c\nc,d\n",
		"count line":       "5 3\n1 2\n2 3\n3 5\n",
		"narrow counts":    "50 3\n10 20 1\n20 30 1\n30 40 1\n",
		"numbered columns": "Friends\n0,1\n10,20\n20,30\n30,40\n",
	})
	assertPaths(t, EdgeList, Options{Header: HeaderNo}, map[string]string{"words": "from,to\nto,be\nbe,or\n"})
	assertPaths(t, EdgeList, Options{Format: EdgeList}, map[string]string{
		"ragged":        "10 20\n20 30 0.5\n30 40\n",
		"one name":      "10 20\n20 30\n30 sink\n",
		"two spellings": "7 8\n8 007\n007 9\n",
	})
}

func TestEdgeList_CountsIsolatedVertices(t *testing.T) {
	g := mustRead(t, "# Nodes: 5 Edges: 1\n1 2\n", Options{})
	assert.Equal(t, 5, g.Vertices)
	assert.Contains(t, g.Notes, "line 1 promises 5 vertices and the edges name 2; the rest are isolated")
}

func TestEdgeList_NotesWhatMayBeANumberedHeader(t *testing.T) {
	assert.Contains(t, strings.Join(mustRead(t, "0,1\n10,20\n", Options{}).Notes, ";"), "--header yes")
	assert.NotContains(t, strings.Join(mustRead(t, "0,2\n10,20\n", Options{}).Notes, ";"), "--header yes")
}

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

// Sorted lists, stars, paths and ratings all look a little like one of the doubts.
func TestColumns_PlainWeightsAndTimesRaiseNoDoubt(t *testing.T) {
	for name, row := range map[string]func(i int) [4]int{
		"random":   func(i int) [4]int { return [4]int{rand.IntN(900), rand.IntN(900), rand.IntN(900), 1e9 + i} },
		"vast":     func(i int) [4]int { return [4]int{rand.IntN(1e8), rand.IntN(1e8), 1 + rand.IntN(1e4), 1e9 + i} },
		"sorted":   func(i int) [4]int { return [4]int{i / 50, rand.IntN(1e6), 1 + rand.IntN(1e5), 1e9 + i} },
		"alike":    func(i int) [4]int { return [4]int{rand.IntN(2e4), rand.IntN(2e4), rand.IntN(2e4), 1e9 + i} },
		"lengths":  func(i int) [4]int { return [4]int{i / 5, rand.IntN(1e5), rand.IntN(1e5), 1e9 + i} },
		"complete": func(i int) [4]int { return [4]int{i / 100, i % 100, 1 + rand.IntN(200), 1e9 + i} },
		"star":     func(i int) [4]int { return [4]int{0, i + 1, 1 + rand.IntN(50), i} },
		"path":     func(i int) [4]int { return [4]int{i, i + 1, rand.IntN(3000), i} },
		"parents":  func(i int) [4]int { return [4]int{i + 1, rand.IntN(i + 1), 1 + rand.IntN(100), i} },
		"ratings":  func(i int) [4]int { return [4]int{1e6 + i/20, 1 + rand.IntN(1000), 1 + rand.IntN(5), 1e9 + i} },
	} {
		var text strings.Builder
		for i := range 10_000 {
			r := row(i)
			fmt.Fprintln(&text, r[0], r[1], r[2], r[3])
		}
		_, err := Read(strings.NewReader(text.String()), "in", Options{})
		assert.NoError(t, err, name)
	}
}

// Small numbers overlap the ids of vertices, as the other end of an edge would.
func TestColumns_AreAskedForBesideSmallNumbers(t *testing.T) {
	for name, row := range map[string]func(i, u, v int) [3]int{
		"days":      func(i, u, v int) [3]int { return [3]int{i / 100, u, v} },
		"layers":    func(i, u, v int) [3]int { return [3]int{i % 3, u, v} },
		"relations": func(_, u, v int) [3]int { return [3]int{u, rand.IntN(40), v} },
	} {
		var text strings.Builder
		for i := range 5000 {
			r := row(i, rand.IntN(300), rand.IntN(300))
			fmt.Fprintln(&text, r[0], r[1], r[2])
		}
		_, err := Read(strings.NewReader(text.String()), "in", Options{})
		assert.ErrorContains(t, err, "pass --columns", name)
	}
}

func TestRead_RefusesOtherFormatsByName(t *testing.T) {
	for name, texts := range map[string][]string{
		"adjacency matrix": {"0 1 1\n1 0 0\n1 0 0\n", ",a,b,c\na,0,.5,2\nb,.5,0,0\nc,2,0,0\n", strings.Repeat(strings.Repeat("0 1 ", 20)+"\n", 40),
			"NA,1,0\n1,NA,1\n0,1,NA\n", strings.Repeat("0.0e+00 1.0e+00 0 1 1\n", 9), strings.Repeat("3 1 4 1 5 9 2 6 5\n", 9)},
		"tuples": {"(1, 2)\n(2, 3)\n"},
		"GDF":    {"nodedef>name VARCHAR\n"},
		"adjacency list": {"a b c\nb\nc d\nd\n", "0: 1 2\n1: 2\n2: 0 1\n", "1,2,3\n2,3\n3,4,5,1\n",
			"1\t2,3,4\n2\t3\n", "node,list\n1,\"[2, 3]\"\n", "1 2\n2 {}\n3 {}\n"},
		"Pajek":   {"% saved\n*Vertices 2\n*Arcs\n1 2\n"},
		"UCINET":  {"dl n=2 format=edgelist1\ndata:\n1 2\n", "DL\nN=2\n"},
		"GML":     {"Creator \"x\"\ngraph\n[\n"},
		"GraphML": {"<?xml version='1.0'?>\n<graphml>\n"},
		"GEXF":    {"<?xml version='1.0'?>\n<gexf>\n"},
		"DOT":     {"// x\nstrict digraph \"G\" {\n1 -> 2\n}\n", "graph // x\n{\na -- b\n}\n"},
		"JSON":    {"[[1, 2], [2, 3]]", "[1, 2]\n[2, 3]\n", "{\n  \"nodes\": [1]}"},
		"Ligra":   {"WeightedAdjacencyGraph\n2\n1\n"},
	} {
		for _, text := range texts {
			_, err := Read(strings.NewReader(text), "in", Options{})
			require.ErrorContains(t, err, name)
			assert.ErrorContains(t, err, "export the graph as an edge list")
			assert.NotContains(t, err.Error(), "--")
		}
	}
}
