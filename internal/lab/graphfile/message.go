package graphfile

import (
	"fmt"
	"strconv"
)

// errorAt returns a fault at a line, counted from 1. Read adds the file's name.
func errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", max(line, 1), fmt.Errorf(format, args...))
}

func (g *Graph) note(format string, args ...any) {
	g.Notes = append(g.Notes, fmt.Sprintf(format, args...))
}

// noteCount adds a note such as "skipped 2 blank lines", unless n is zero.
func (g *Graph) noteCount(verb string, n int, noun string) {
	if n > 0 {
		g.note("%s %s", verb, plural(n, noun))
	}
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// excerpt quotes text from the file, short and free of control characters.
func excerpt(s string) string {
	const most = 60
	if len(s) > most {
		return fmt.Sprintf("%.*q...", most, s)
	}
	return strconv.Quote(s)
}
