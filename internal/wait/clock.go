package wait

import "time"

var origin = time.Now()

// Now reads the monotonic clock. Only differences of readings mean anything.
func Now() time.Duration { return time.Since(origin) }

// Bubbled reports whether the caller runs in a testing/synctest bubble. Only in a bubble does time.Now return a time
// with no monotonic reading. Round(0) strips that reading, so it leaves the time unchanged only there.
func Bubbled() bool {
	// The test needs ==, which compares the monotonic readings too. Time.Equal would compare only the instants.
	type exact struct{ time.Time }
	now := time.Now()
	return exact{now} == exact{now.Round(0)}
}
