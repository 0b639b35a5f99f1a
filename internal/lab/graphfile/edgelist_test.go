package graphfile

import (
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
	"numbered header":         "person1,person2,kind\na,b,kin\nb,c,kin\nc,d,kin\n",
	"lettered header":         "PROTEIN_A PROTEIN_B\na b\nb c\nc d\n",
	"numbered names":          "person1,person2\nperson2,person3\nperson3,person4\n",
	"one-word comments":       "# first\n1 2\n# second\n2 3\n3 4\n",
	"source of the data":      "left,right,source\n1,2,web\n2,3,web\n3,4,book\n",
	"users and items":         ",u,i,ts\n0,1,7,5\n1,2,7,6\n2,2,8,9\n",
	"source and sink":         "source,sink\n1,2\n2,3\n3,4\n",
	"count over weights":      "3\n1 2 70\n2 3 80\n3 4 90\n",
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
		"header only":        {"source,target\n", 1, "no edges"},
		"one column":         {"10\n20\n", 1, "two vertices"},
		"cut row":            {"10 20\n20 30\n30", 3, "truncated"},
		"cut weight":         {"10 20 1\n20 30 1\n30 4", 3, "truncated"},
		"cut quote":          {"from,to\na,b\nb,\"c\n", 3, "never closed"},
		"stray quote":        {"from,to\na,\"b\"c\n", 2, "closing quote"},
		"quoted rows":        {"from,to\na,\"b\nc,d\"\n", 2, "spans lines"},
		"empty cell":         {"10,20\n,30\n30,40\n", 2, "vertex is missing"},
		"adjacency list":     {"10 20\n20 30 40\n30 40\n", 1, "an adjacency list"},
		"unquoted comma":     {"from,to\na,b\nLi, A,b\n", 3, "3 columns"},
		"mixed separators":   {"10 20\n20,30 40\n30 40\n40 50\n50 60\n", 2, "separator"},
		"spreadsheet id":     {"10,20\n20,1.2E+11\n", 2, "lost digits"},
		"with a comma":       {"10;20\n20;1,2E+11\n", 2, "lost digits"},
		"spreadsheet error":  {"10,20\n#DIV/0!,30\n30,40\n", 2, "not a number"},
		"footer":             {"10,20\n20,30\nTotal,2\n", 3, "not a number"},
		"two spellings":      {"7 8\n8 007\n", 2, "one vertex or two"},
		"grouped digits":     {"1234;8\n8;1,234\n", 2, "one vertex or two"},
		"hashtags":           {"from to\nto2 \"#x\"\n#x b\n", 2, "like a comment"},
		"unknown names":      {"person,friend\nann,bob\nbob,cy\n", 1, "--header yes"},
		"header is an edge":  {"from,to\nto,be\nbe,or\n", 1, "--header no"},
		"count line":         {"5 3\n1 2\n2 3\n3 5\n", 1, "--header yes"},
		"column named id":    {"id,x,y\n1,10,20\n2,20,30\n", 2, "--columns"},
		"weight as a vertex": {"source,weight,time\n1,2,5\n2,3,6\n", 2, "a weight"},
		"no target":          {"source,age\nann,31\nbob,45\n", 2, "a source and no target"},
		"empty named column": {"person1,person2,kind\n,a,x\n,b,y\n", 2, "vertex is missing"},
		"genes":              {"BRCA1,BRCA2\nTP53,MDM2\n", 1, "--header yes"},
		"mesh":               {"3\n1 2 3\n2 3 4\n4 3 5\n", 2, "METIS mesh"},
		"LFS pointer":        {"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", 1, "git lfs pull"},
		"optional weight":    {"10 20\n20 30 0.5\n30 40\n", 2, passEdgeList},
		"SNAP cut":           {"# Nodes: 4 Edges: 3\n1 2\n2 3\n", 3, "line 1 promises 3"},
		"SNAP extra edges":   {"# Nodes: 3 Edges: 1\n1 2\n2 3\n", 1, "has 2 edges"},
		"SNAP extra nodes":   {"# Nodes: 2 Edges: 2\n1 2\n2 3\n", 1, "the edges name 3"},
		"KONECT cut":         {"% asym positive\n% 3 4 4\n1 2 1\n", 3, "line 2 promises 3"},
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

func TestRead_RefusesOtherFormatsByName(t *testing.T) {
	for name, texts := range map[string][]string{
		"adjacency matrix": {"0 1 1\n1 0 0\n1 0 0\n", ",a,b,c\na,0,.5,2\nb,.5,0,0\nc,2,0,0\n", strings.Repeat(strings.Repeat("0 1 ", 20)+"\n", 40),
			"NA,1,0\n1,NA,1\n0,1,NA\n", strings.Repeat("0.0e+00 1.0e+00 0 1 1\n", 9), strings.Repeat("3 1 4 1 5 9 2 6 5\n", 9)},
		"tuples": {"(1, 2)\n(2, 3)\n"},
		"GDF":    {"nodedef>name VARCHAR\n"},
		"adjacency list": {"a b c\nb\nc d\nd\n", "0: 1 2\n1: 2\n2: 0 1\n", "1,2,3\n2,3\n3,4,5,1\n",
			"1\t2,3,4\n2\t3\n", "node,list\n1,\"[2, 3]\"\n", "1 2\n2 {}\n3 {}\n"},
		"Pajek":    {"% saved\n*Vertices 2\n*Arcs\n1 2\n"},
		"UCINET":   {"dl n=2 format=edgelist1\ndata:\n1 2\n", "DL\nN=2\n"},
		"GML":      {"Creator \"x\"\ngraph\n[\n"},
		"GraphML":  {"<?xml version='1.0'?>\n<graphml>\n"},
		"GEXF":     {"<?xml version='1.0'?>\n<gexf>\n"},
		"DOT":      {"// x\nstrict digraph \"G\" {\n1 -> 2\n}\n", "graph // x\n{\na -- b\n}\n"},
		"JSON":     {"[[1, 2], [2, 3]]", "[1, 2]\n[2, 3]\n", "{\n  \"nodes\": [1]}"},
		"SteinLib": {"33D32945 STP File, STP Format Version 1.0\n", "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 4\nEND\n"},
		"TNTP":     {"<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 9 ;\n"},
		"LGL":      {"# a\nb\nc\n# b\nc\n", "# a\nb 1\nc 2\n# b\nc 3\n# c\n", "# 0\n1 0.5\n# 1\n2 1.5\n"},
		"web page": {"\n<!DOCTYPE html>\n<html lang=\"en\">\n"},
		"Ligra":    {"WeightedAdjacencyGraph\n2\n1\n"},
	} {
		for _, text := range texts {
			_, err := Read(strings.NewReader(text), "in", Options{})
			require.ErrorContains(t, err, name)
			assert.ErrorContains(t, err, "export the graph as an edge list")
			assert.NotContains(t, err.Error(), "--")
		}
	}
}

func TestRead_KnowsNumberedLGLByItsName(t *testing.T) {
	_, err := Read(strings.NewReader("# 0\n1 7\n# 1\n2 9\n"), "in.lgl", Options{})
	assert.ErrorContains(t, err, "LGL")
}

func TestEdgeList_NotesNamesThatDifferInCase(t *testing.T) {
	for text, want := range map[string]string{"Al,Bob\nBOB,Cy\n": `"Bob" and "BOB"`, "Élan,x\nélan,y\n": `"élan" and "Élan"`} {
		g := mustRead(t, "from,to\n"+text, Options{})
		assert.Equal(t, 4, g.Vertices)
		assert.Contains(t, strings.Join(g.Notes, ";"), "letter case, such as "+want)
	}
	assert.NotContains(t, strings.Join(mustRead(t, "from,to\nAl,Bob\nBob,cy\n", Options{}).Notes, ";"), "letter case")
}
