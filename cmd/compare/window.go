package main

import (
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
)

// window is the value of --window. The zero value means that the flag is absent.
type window struct {
	// span is in seconds if the flag is a duration, and otherwise in the file's unit of time.
	span int64
	// duration is the flag as it was typed, or empty if the flag is a number.
	duration string
}

// UnmarshalText reads a number or a duration.
func (w *window) UnmarshalText(text []byte) error {
	*w = window{}
	err := setNumber(reflect.ValueOf(&w.span).Elem(), string(text))
	if thousands.Match(text) {
		return err
	}
	// A duration overrides a number, so that 2m is two minutes.
	if d, notDuration := parseDuration(string(text)); notDuration == nil && d%time.Second == 0 {
		*w, err = window{int64(d / time.Second), string(text)}, nil
	}
	if err != nil || w.span <= 0 {
		return fmt.Errorf("%q is neither a positive number nor a duration of whole seconds, such as 90m, 12h, 7d or 2w", text)
	}
	return nil
}

var daysOrWeeks = regexp.MustCompile(`\d*\.?\d+[dw]`)

// parseDuration adds days and weeks to the units of time.ParseDuration.
func parseDuration(text string) (time.Duration, error) {
	return time.ParseDuration(daysOrWeeks.ReplaceAllStringFunc(text, func(part string) string {
		last := len(part) - 1
		count, _ := strconv.ParseFloat(part[:last], 64) // A count that overflows fails as a duration.
		hours := map[byte]float64{'d': 24, 'w': 7 * 24}[part[last]]
		return fmt.Sprintf("%fh", count*hours)
	}))
}

// maxSeconds is a Unix time in the year 5138. A larger time is taken not to be in seconds.
const maxSeconds = 1e11

// spanIn returns the window in the unit of the file's times. For a duration it has to infer that unit, which it returns too,
// and names in the file's notes.
func (w window) spanIn(file *graphfile.Graph) (span int64, unit time.Duration, err error) {
	if w.duration == "" || len(file.Events) == 0 {
		return w.span, 0, nil
	}
	// The median is safe from a few placeholders, such as 0 or 9999-12-31.
	median := file.Events[len(file.Events)/2].Time
	ticks := graphfile.UnixTicks(median)
	if ticks == 0 && median >= maxSeconds {
		return 0, 0, fmt.Errorf("--window %s needs the unit of the times in %s, and %d does not show it; give --window as a number in that unit",
			w.duration, file.Name, median)
	}
	ticks = max(ticks, 1)
	name := map[int64]string{1: "seconds", 1e3: "milliseconds", 1e6: "microseconds", 1e9: "nanoseconds"}[ticks]
	file.Notes = append(file.Notes, fmt.Sprintf("took the times to be %s, so --window %s is %d; for another unit, give a number",
		name, w.duration, w.span*ticks))
	return w.span * ticks, time.Second / time.Duration(ticks), nil
}
