package graphfile

import (
	"regexp"
	"slices"
	"strings"
)

// preamble is what the opening comments of an edge list say about it.
type preamble struct {
	claim
	konect, bipartite bool
	removals          bool   // KONECT's "dynamic": some rows take an edge away
	bare              bool   // the claim is a number alone on a line
	last              string // the last comment, without its mark
}

var snapCounts = regexp.MustCompile(`(?i)^nodes:\s*(\d[\d,]*)\s+edges:\s*(\d+(?:,\d{3})*)`)

func readPreamble(text string) preamble {
	var p preamble
	for s := (scanner{text: text}); s.scan(); {
		line := trimBlanks(s.line())
		if line == "" {
			continue
		}
		if !isComment(line) {
			break
		}
		// A spreadsheet pads comments with separators, as it does any short row.
		p.last = strings.Trim(line, "#% \t,;")
		w := words(nil, p.last)
		counts := naturals(w)
		switch snap := snapCounts.FindStringSubmatch(p.last); {
		case snap != nil:
			counts = naturals([]string{ungroup.Replace(snap[1]), ungroup.Replace(snap[2])})
			p.claim = claim{s.number, counts[0], counts[1]}
		case line[0] == '%' && len(w) > 0 && len(w) <= 3 && slices.Contains([]string{"sym", "asym", "bip"}, w[0]):
			p.konect, p.bipartite, p.removals = true, w[0] == "bip", slices.Contains(w, "dynamic")
		case p.konect && p.line == 0 && len(counts) == 3:
			p.claim = claim{s.number, max(counts[1], counts[2]), counts[0]}
			if p.bipartite && p.vertices <= MaxVertices {
				p.vertices = counts[1] + counts[2]
			}
		}
	}
	return p
}

// readCountLines takes the count of vertices, and then that of edges, if they stand alone above rows of more cells.
func (p *preamble) readCountLines(s *scanner) {
	var counts []uint64
	ahead, past := *s, *s
	for len(counts) < 3 && ahead.scanContent() && isNatural(trimBlanks(ahead.line())) {
		counts, past = append(counts, naturals(words(nil, ahead.line()))...), ahead
	}
	if len(counts) > 0 && len(counts) < 3 && p.line == 0 && ahead.number > past.number {
		p.claim, p.bare, *s = claim{past.number, counts[0], counts[len(counts)-1]}, len(counts) == 1, past
	}
}

func (p preamble) marksEdgeList() bool { return p.konect || p.line > 0 }

// reconcile holds a simplified graph to the counts. Collections differ on
// whether an edge listed in both directions counts once, and on loops.
func (p preamble) reconcile(g *Graph, lastLine int) error {
	if p.bipartite {
		g.note("read as bipartite: the two columns number their vertices separately")
	}
	if p.removals {
		g.note("read every row as an edge, including those that KONECT marks as removals")
	}
	if p.line == 0 {
		return nil
	}
	if p.bare && p.edges == uint64(g.rows()) && p.vertices != uint64(g.Vertices) {
		g.note("read line %d as the number of edges", p.line)
		return nil
	}
	countsDistinct := p.edges == uint64(len(g.Edges)) || p.edges == uint64(len(g.Edges)+g.Loops)
	if !p.bare && !countsDistinct {
		if err := p.checkEdges(g.rows(), lastLine); err != nil {
			return err
		}
	}
	if p.vertices < uint64(g.Vertices) {
		return errorAt(p.line, "the header promises %d vertices, but the edges name %d", p.vertices, g.Vertices)
	}
	if p.vertices > uint64(g.Vertices) {
		g.note("line %d promises %d vertices and the edges name %d; the rest are isolated", p.line, p.vertices, g.Vertices)
		g.Vertices = int(p.vertices)
	}
	return p.checkSize(uint64(len(g.Edges)))
}
