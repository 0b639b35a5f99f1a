package graphfile

import (
	"errors"
	"strings"
)

// separator is the byte between the cells of a row.
type separator byte

// blanks stands for any run of spaces and tabs.
const blanks separator = ' '

// separators are in order of how seldom they occur within a cell.
const separators = "\t;|,"

var errOpenQuote = errors.New("a quote is never closed; the file may be truncated")

// split cuts a row into trimmed, unquoted cells, reusing the memory of buf.
func (sep separator) split(buf []string, line string) ([]string, error) {
	if sep == '\t' && strings.IndexByte(line, '\t') < 0 && startsWithPair(line) {
		sep = blanks // a row typed with spaces among rows with tabs
	}
	buf = buf[:0]
	for i := 0; ; i++ {
		for i < len(line) && isBlank(line[i]) && (sep != '\t' || line[i] == ' ') {
			i++
		}
		// NetworkX ends a row with its attributes in braces.
		if sep == blanks && (i >= len(line) || len(buf) >= 2 && (line[i] == '{' || isComment(line[i:]))) {
			return buf, nil
		}
		start := i
		var cell string
		if i < len(line) && line[i] == '"' {
			length := quotedLength(line[i:])
			if length < 0 {
				return buf, errOpenQuote
			}
			cell = strings.ReplaceAll(line[i+1:i+length-1], `""`, `"`)
			i = sep.cellEnd(line, i+length)
			if trimBlanks(line[start+length:i]) != "" {
				return buf, errors.New("text follows a closing quote")
			}
		} else {
			i = sep.cellEnd(line, i)
			cell = line[start:i]
			if before, _, ok := strings.Cut(cell, " #"); ok && len(buf) > 0 && isNatural(trimBlanks(before)) {
				return append(buf, trimBlanks(before)), nil
			}
		}
		buf = append(buf, trimBlanks(cell))
		if i == len(line) {
			return buf, nil
		}
	}
}

func (sep separator) cellEnd(line string, i int) int {
	for i < len(line) && line[i] != byte(sep) && (sep != blanks || line[i] != '\t') {
		i++
	}
	return i
}

// quotedLength measures the quoted cell that opens s, or returns -1.
func quotedLength(s string) int {
	for i := 1; i < len(s); i++ {
		if strings.HasPrefix(s[i:], `""`) {
			i++
		} else if s[i] == '"' {
			return i + 1
		}
	}
	return -1
}

// splitRow splits the scanner's line, and takes in more lines if a quoted cell
// spans them.
func (sep separator) splitRow(buf []string, s *scanner) ([]string, error) {
	number := s.number
	cells, err := sep.split(buf, s.line())
	if errors.Is(err, errOpenQuote) {
		text := []byte(s.line())
		for quotes := 1; quotes%2 == 1 && len(text) < maxLine && s.scan(); {
			quotes += strings.Count(s.line(), `"`)
			text = append(append(text, '\n'), s.line()...)
		}
		cells, err = sep.split(cells, string(text))
	}
	if err != nil {
		return nil, errorAt(number, "%w", err)
	}
	return cells, nil
}

// filled counts the cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// cellAt treats the cells beyond a row's end as empty.
func cellAt(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

// startsWithPair reports whether text opens with two numbers between blanks.
func startsWithPair(text string) bool {
	first, rest, _ := strings.Cut(trimBlanks(text), " ")
	second, _, _ := strings.Cut(trimBlanks(rest), " ")
	return isNatural(first) && isNatural(second)
}

// detectSeparator obeys a spreadsheet's "sep=" line, which it consumes, or else
// lets the opening rows vote.
func detectSeparator(s *scanner) separator {
	if ahead := *s; ahead.scanContent() {
		if sep, ok := strings.CutPrefix(ahead.line(), "sep="); ok && len(sep) == 1 {
			*s = ahead
			return separator(sep[0])
		}
	}
	votes := map[separator]int{}
	for ahead, n := *s, 0; n < sampleRows && ahead.scanContent(); n++ {
		if sep, ok := separatorOf(ahead.line()); ok {
			votes[sep]++
		}
	}
	best := blanks
	for _, sep := range []separator(separators) {
		nearBlanks := best == blanks && votes[sep] > 0 && 2*votes[sep] >= votes[best]
		if votes[sep] > votes[best] || nearBlanks {
			best = sep
		}
	}
	return best
}

// separatorOf returns the separator of one row, if it has one. A candidate
// loses if the cell before it is itself a row, as in "1 2 0,5" or "1,2,a;b".
func separatorOf(line string) (separator, bool) {
	line = trimBlanks(line)
	for _, sep := range []separator(separators) {
		cells, _ := sep.split(nil, line)
		if len(cells) < 2 || strings.IndexByte(line, byte(sep)) < 0 {
			continue
		}
		first := cells[0]
		w := words(nil, first)
		decimalComma := sep == ',' && len(w) > 2 && isNatural(w[len(w)-1]) && isNatural(cells[1])
		isRow := startsWithPair(first) || decimalComma || strings.Contains(first, " {") ||
			strings.Count(first, ",") > 1+strings.Count(first, ", ")
		if line[0] == '"' || !isRow {
			return sep, true
		}
	}
	return blanks, strings.ContainsAny(line, " \t")
}
