package wait

import "time"

var origin = time.Now()

// Now reads the monotonic clock. Only differences of readings mean anything.
func Now() time.Duration { return time.Since(origin) }

// Bubbled reports whether the caller runs in a testing/synctest bubble. Only there does the time have no
// monotonic reading, which Round(0) strips.
func Bubbled() bool {
	type exact struct{ time.Time } // compared by representation, which Time.Equal is not
	now := time.Now()
	return exact{now} == exact{now.Round(0)}
}
