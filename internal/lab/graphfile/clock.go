package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A date such as 01/02/2024 can be read in two orders.
const dayFirst, monthFirst = 0, 1

// instant is a time under each order. The two differ only for such dates.
type instant [2]int64

// dateLayouts holds layouts of package time, each under both orders.
var dateLayouts = func() [][2]string {
	all := [][2]string{{time.RubyDate, time.RubyDate}}
	for _, clock := range []string{
		"", " 15:04:05", "T15:04:05Z07:00", "T15:04:05", " 15:04", "T15:04", " 15:04:05Z07:00", "T15:04:05Z0700",
		" 15:04:05Z07", " 15:04:05 Z0700", " 15:04:05 UTC", " 3:04:05 PM", " 3:04 PM",
	} {
		for _, date := range []string{
			"2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "2-Jan-06", "2 January 2006",
			"Jan 2, 2006", "January 2, 2006",
		} {
			all = append(all, [2]string{date + clock, date + clock})
		}
		for _, date := range [][2]string{{"2/1/2006", "1/2/2006"}, {"2-1-2006", "1-2-2006"}, {"2/1/06", "1/2/06"}} {
			all = append(all, [2]string{date[dayFirst] + clock, date[monthFirst] + clock})
		}
	}
	return all
}()

// UnixTicks returns how many units make a second if t is a Unix time from 1987 to 2038 in seconds, milliseconds,
// microseconds or nanoseconds. Otherwise it returns 0.
func UnixTicks(t int64) int64 {
	for ticks := int64(1); ticks <= 1e9; ticks *= 1000 {
		if seconds := t / ticks; seconds >= 1<<29 && seconds < 1<<31 {
			return ticks
		}
	}
	return 0
}

// clock reads the time column of an edge list.
type clock struct {
	layout                    int // the last that fitted, and so the first to try
	dates, numbers, fractions bool

	ruledOut  [2]bool  // by order: some date is impossible in that order
	ambiguous sighting // the first date that has two readings
	fault     error    // of the first time that could not be read

	timelines [2]Timeline // by order
	times     []instant   // of the events
}

// timeText returns the time in a column. It takes in a time of day from the
// next cells, where blanks or a separate column have parted it from its date.
func timeText(cells []string, column int) string {
	text := cellAt(cells, column)
	next := cellAt(cells, column+1)
	timeFollows := len(next) > 3 && isNatural(next[:1]) && strings.Contains(next[1:3], ":")
	if timeFollows && !isNatural(text) && !strings.Contains(text, ":") {
		text += " " + next
		if half := cellAt(cells, column+2); half == "AM" || half == "PM" {
			text += " " + half
		}
	}
	return text
}

func (c *clock) read(text string, line int) (instant, error) {
	if text == "" {
		return instant{}, errors.New("the time is missing")
	}
	n, isNumber, err := c.readNumber(text)
	at := instant{n, n}
	if !isNumber && err == nil {
		at, err = c.readDate(text, line)
	}
	c.numbers, c.dates = c.numbers || isNumber, c.dates || !isNumber
	if err == nil && c.dates && c.numbers {
		err = fmt.Errorf("%s mixes dates and numbers in one column", excerpt(text))
	}
	return at, err
}

func (c *clock) readNumber(text string) (n int64, isNumber bool, err error) {
	if n, ok := natural(text); ok && n <= math.MaxInt64 {
		return int64(n), true, nil
	}
	if strings.ContainsAny(text, ":/") || strings.Count(text, "-") > 1 {
		return 0, false, nil
	}
	if text, err = plainNumber(text); err != nil {
		return 0, false, err
	}
	if groupedPattern.MatchString(text) {
		digits := ungroup.Replace(text)
		if len(text)-len(digits) > 1 || strings.ContainsAny(text, "' ") {
			text = digits
		} else if strings.Contains(text, ",") {
			return 0, false, fmt.Errorf("the comma in %s may mark thousands or decimals", excerpt(text))
		}
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n, true, nil
	}
	f, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.IsNaN(f) {
		return 0, false, nil
	}
	if math.Abs(f) >= 1<<63 {
		return 0, false, fmt.Errorf("the time %s does not fit 64 bits", excerpt(text))
	}
	c.fractions = c.fractions || f != math.Floor(f)
	return int64(math.Floor(f)), true, nil
}

func (c *clock) readDate(text string, line int) (instant, error) {
	for range dateLayouts {
		layout := dateLayouts[c.layout]
		day, dayErr := time.Parse(layout[dayFirst], text)
		month, monthErr := day, dayErr
		if layout[monthFirst] != layout[dayFirst] {
			month, monthErr = time.Parse(layout[monthFirst], text)
		}
		switch {
		case dayErr != nil && monthErr != nil:
			c.layout = (c.layout + 1) % len(dateLayouts)
			continue
		case dayErr != nil:
			c.ruledOut[dayFirst], day = true, month
		case monthErr != nil:
			c.ruledOut[monthFirst], month = true, day
		case !day.Equal(month) && c.ambiguous.line == 0:
			c.ambiguous = sighting{text, line}
		}
		if c.ruledOut[dayFirst] && c.ruledOut[monthFirst] {
			return instant{}, fmt.Errorf("%s has day and month in another order than earlier rows", excerpt(text))
		}
		return instant{day.Unix(), month.Unix()}, nil
	}
	return instant{}, fmt.Errorf("%s is neither a number nor a date such as 2024-01-31 12:00:00", excerpt(text))
}

// record takes in the time of a row that is not a loop.
func (c *clock) record(g *Graph, e Edge, at instant, replay bool) {
	for order, t := range at {
		line := cmp.Or(c.timelines[order], Timeline{0, t, t})
		c.timelines[order] = Timeline{line.Events + 1, min(line.First, t), max(line.Last, t)}
	}
	if replay {
		c.times, g.Events = append(c.times, at), append(g.Events, Event{Edge: e})
	}
}

// finish settles the order of day and month, and sorts the events.
func (c *clock) finish(g *Graph) error {
	order := dayFirst
	switch {
	case c.fault != nil || c.timelines[order].Events == 0:
		return c.fault
	case c.ruledOut[dayFirst]:
		order = monthFirst
		g.note("read dates with the month before the day")
	case c.ruledOut[monthFirst]:
		g.note("read dates with the day before the month")
	case c.ambiguous.line > 0:
		return errorAt(c.ambiguous.line, "no date in the file shows whether %s has the day or the month first; "+
			"write dates as 2024-01-31", excerpt(c.ambiguous.id))
	}
	if c.fractions {
		g.note("rounded times down to whole numbers")
	}
	g.Timeline = &c.timelines[order]
	for i, at := range c.times {
		g.Events[i].Time = at[order]
	}
	slices.SortStableFunc(g.Events, func(a, b Event) int { return cmp.Compare(a.Time, b.Time) })
	return nil
}
