package graphfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/textfile"
)

// headBytes is the start of the text, from which its format and layout are decided.
const headBytes = 2 << 20

// blockBytes is how much of the rest is held at a time.
const blockBytes = 256 << 10

const maxLine = textfile.MaxLine

// lostValue matches a spreadsheet's error values, such as #REF! and #DIV/0!.
// They stand for lost ids, and must not pass for comments.
var lostValue = regexp.MustCompile(`^#(N/A|NV\b|[A-Z/0]+[!?]|###+[,;\t]\d)`)

// scanner walks the lines of decoded text.
type scanner struct {
	text string
	more *textfile.Stream // what follows text, or nil
	// isRow, unless it is nil, tells a row from a comment that it starts like.
	isRow      func(line string) bool
	start, end int // the current line is text[start:end]
	next       int // where the next line starts
	number     int // of the current line, from 1

	comments, blanks int // lines passed over
}

// scan moves to the next line, whatever it holds.
func (s *scanner) scan() bool {
	for s.next >= len(s.text) {
		if s.more == nil || s.more.Ended {
			return false
		}
		s.text, s.start, s.end, s.next = s.more.Next(blockBytes), 0, 0, 0
	}
	s.start, s.end = s.next, len(s.text)
	if i := strings.IndexByte(s.text[s.start:], '\n'); i >= 0 {
		s.end = s.start + i
	}
	s.next = s.end + 1
	s.number++
	return true
}

// scanContent moves to the next line that is neither blank nor a comment.
func (s *scanner) scanContent() bool {
	for s.scan() {
		switch line := trimBlanks(s.line()); {
		case line == "":
			s.blanks++
		case isComment(line) && (s.isRow == nil || !s.isRow(line)):
			s.comments++
		default:
			return true
		}
	}
	return false
}

// scanCounts moves to the next line of content, which should hold a format's counts. It passes over one title, and
// notes that in g, if the line after the title starts with a number.
func (s *scanner) scanCounts(g *Graph) bool {
	atNumber := func(s *scanner) bool { return isNatural(cellAt(words(nil, s.line()), 0)) }
	if !s.scanContent() {
		return false
	}
	if ahead := (scanner{text: s.text, next: s.next}); !atNumber(s) && ahead.scanContent() && atNumber(&ahead) {
		g.noteTitle(s.number, s.line())
		s.scanContent()
	}
	return atNumber(s)
}

func (s *scanner) line() string { return s.text[s.start:s.end] }

// unterminated reports whether the text ends within the current line.
func (s *scanner) unterminated() bool { return s.end == len(s.text) }

func (s *scanner) errorf(format string, args ...any) error {
	return errorAt(s.number, format, args...)
}

func (s *scanner) noteSkipped(g *Graph) {
	g.noteCount("skipped", s.comments, "comment line")
	g.noteCount("skipped", s.blanks, "blank line")
}

func (g *Graph) noteTitle(line int, text string) {
	g.note("skipped a title on line %d: %s", line, excerpt(text))
}

// isComment takes a line without leading blanks. The fence around text pasted
// from Markdown counts as a comment.
func isComment(line string) bool {
	if strings.HasPrefix(line, "#") {
		return !lostValue.MatchString(line)
	}
	return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```")
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func trimBlanks(s string) string {
	if s != "" && (isBlank(s[0]) || isBlank(s[len(s)-1])) {
		return strings.Trim(s, " \t")
	}
	return s
}

// words splits line at runs of blanks, reusing the memory of buf.
func words(buf []string, line string) []string {
	return slices.AppendSeq(buf[:0], strings.FieldsSeq(line))
}
