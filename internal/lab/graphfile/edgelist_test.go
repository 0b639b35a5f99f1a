package graphfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

var pathLists = map[string]string{
	"spaces":              " 10  20\n20 30 \n30 40\n",
	"tabs and spaces":     "10\t20\n20 30\n30\t40\n",
	"commas":              "10, 20\n20, 30\n30, 40\n",
	"semicolons":          "10;20;0,5\n20;30;1,5\n30;40;2,5\n",
	"decimal commas":      "a b 0,5\nb c 1,5\nc d 2,5\n",
	"semicolons in extra": "10,20,x;y\n20,30,x;y\n30,40,x;y\n",
	"declared separator":  "sep=:\n10:20\n20:30\n30:40\n",
	"quotes":              "\"a, b\",\"c \"\"d\"\"\"\n\"c \"\"d\"\"\",e\n\"e\",f\n",
	"cell over two lines": "from,to,remark\na,b,\"one\ntwo\"\nb,c,\nc,d\n",
	"names with commas":   "Li, A;Wu, B\nWu, B;Ng, C\nNg, C;Xu, D\n",
	"names":               "ann bob\nbob cy\ncy dee\n",
	"missing weight":      "ann,bob,NA\nbob,cy,2\ncy,dee,3\n",
	"huge ids":            "99999999999999999999998 99999999999999999999999\n99999999999999999999999 4294967296\n4294967296 0\n",
	"padded ids":          "001 002\n002 003\n003 -4\n",
	"floating ids":        "1 100000\n1e+05 3.0\n3.000000e+00 4\n",
	"comments":            "# a\n% b\n10 20 # c\n\n// d\n20 30\n30 40\n",
	"fenced":              "```csv\n10,20 # c\n20,30\n30,40\n```\n",
	"NetworkX":            "10 20 {}\n20 30 {'a': 1, 'b': 2}\n30 40 {'a': 1, 'b': 2}\n",
	"unknown header":      "Von;Nach\n10;20\n20;30\n30;40\n",
	"header over weights": "person,friend,years\na,b,1\nb,c,2\nc,d,3\n",
	"title":               "2024 friendship graph\n10 20\n20 30\n30 40\n",
	"padded title":        "Friends,,\n,,\nsource,target,\na,b,\nb,c,\nc,d,\n",
	"repeated header":     "src,dst\n10,20\nsrc,dst\n20,30\n30,40\n",
	"row numbers":         ",x,y\n0,10,20\n1,20,30\n2,30,40\n",
	"empty first column":  ",10,20\n,20,30\n,30,40\n",
	"named columns":       "start,end,Target,Source\n7,8,20,10\n7,8,30,20\n7,8,40,30\n",
	"ids beside names":    "src_id,src_name,dst_name,dst_id\n1,a,b,2\n2,b,c,3\n3,c,d,4\n",
	"SNAP counts rows":    "# Nodes: 4 Edges: 4\n1 2\n2 1\n2 3\n3 4\n",
	"SNAP counts pairs":   "# Nodes: 4 Edges: 3\n1 2\n2 1\n2 3\n3 4\n",
	"KONECT":              "% sym unweighted\n% 3 4 4\n1 2\n2 3\n3 4\n",
	"KONECT bipartite":    "% bip unweighted\n% 3 2 2\n1 1\n2 1\n2 2\n",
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
		"adjacency list":    {"10 20\n20 30 40\n30 40\n", 2, passEdgeList},
		"unquoted comma":    {"from,to\na,b\nLi, A,b\n", 3, "3 columns"},
		"mixed separators":  {"10 20\n20,30 40\n30 40\n40 50\n50 60\n", 2, "separator"},
		"spreadsheet id":    {"10,20\n20,1.2E+11\n", 2, "lost digits"},
		"with a comma":      {"10;20\n20;1,2E+11\n", 2, "lost digits"},
		"spreadsheet error": {"10,20\n#DIV/0!,30\n30,40\n", 2, "not a number"},
		"footer":            {"10,20\n20,30\nTotal,2\n", 3, "not a number"},
		"two spellings":     {"7 8\n8 007\n", 2, "one vertex or two"},
		"grouped digits":    {"1234;8\n8;1,234\n", 2, "one vertex or two"},
		"hashtags":          {"from,to\na,#x\n#x,b\n", 2, "like a comment"},
		"unknown names":     {"person,friend\nann,bob\nbob,cy\n", 1, "--header yes"},
		"header is an edge": {"from,to\nto,be\nbe,or\n", 1, "--header no"},
		"count line":        {"5 3\n1 2\n2 3\n3 5\n", 1, "--header yes"},
		"column named id":   {"id,x,y\n1,10,20\n2,20,30\n", 2, "source and target"},
		"R's row numbers":   {"\"from\" \"to\"\n\"1\" 10 20\n\"2\" 20 30\n", 2, "row numbers"},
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

func TestEdgeList_NotesLookalikes(t *testing.T) {
	g := mustRead(t, "from,to\nAnn,Bob\nann.,Bob\n", Options{})
	assert.Equal(t, 3, g.Vertices)
	assert.Contains(t, g.Notes, `kept "ann." on line 3 apart from "Ann", which looks alike`)
}
