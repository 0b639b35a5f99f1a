// Package report turns measurements into a verdict, a table, JSON, CSV,
// benchstat lines, charts and a web page.
package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// pageWidth is the number of columns that text output fits.
const pageWidth = 100

// grouped writes n with commas between the thousands.
func grouped(n int) string { return message.NewPrinter(language.English).Sprint(n) }

// counted writes n and a noun that takes s in the plural.
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

// scaled writes x to three figures, in the first of units that keeps it under a
// thousand. Each unit is a thousand of the one before.
func scaled(x float64, units ...string) string {
	for len(units) > 1 && x >= 999.5 {
		x, units = x/1000, units[1:]
	}
	decimals := 0
	for limit := 99.95; x > 0 && x < limit && decimals < 2; limit /= 10 {
		decimals++
	}
	return strconv.FormatFloat(x, 'f', decimals, 64) + units[0]
}

func amount(x float64) string { return scaled(x, "", "k", "M", "G") }

func nanoseconds(ns float64) string {
	if ns < 999.5 {
		return fmt.Sprintf("%.0fns", ns)
	}
	return scaled(ns/1000, "µs", "ms", "s")
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

func times(ratio float64) string {
	if math.IsInf(ratio, 0) || math.IsNaN(ratio) {
		return "?×"
	}
	return scaled(ratio, "×")
}

// printable replaces whatever a terminal or an XML parser would not show as text.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return utf8.RuneError
	}, s)
}

// wrap breaks text into lines of at most width characters. The first starts
// with lead, and the others with as many spaces.
func wrap(lead, text string, width int) string {
	var out strings.Builder
	indent := utf8.RuneCountInString(lead)
	rest, room := []rune(printable(text)), width-indent
	for len(rest) > room {
		cut := room
		for cut > 0 && rest[cut] != ' ' {
			cut--
		}
		next := cut + 1
		if cut == 0 {
			cut, next = room, room
		}
		out.WriteString(lead + string(rest[:cut]) + "\n")
		rest, lead = rest[next:], strings.Repeat(" ", indent)
	}
	return out.String() + lead + string(rest) + "\n"
}

func listed(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

func fromTo(low, high string) string {
	if low == high {
		return low
	}
	return low + " to " + high
}

func capitalized[Name ~string](s Name) string { return strings.ToUpper(string(s[:1])) + string(s[1:]) }
