package wait

import "time"

var origin = time.Now()

// Now reads the monotonic clock. Only differences of readings mean anything.
func Now() time.Duration { return time.Since(origin) }

// Bubbled reports whether the caller runs in a testing/synctest bubble. Only in a bubble does time.Now return a time
// with no monotonic reading.
func Bubbled() bool { return !IsMonotonic(time.Now()) }

// IsMonotonic reports whether t has a reading of the monotonic clock.
func IsMonotonic(t time.Time) bool {
	// Round(0) strips that reading. The test needs !=, which compares the monotonic readings too,
	// where Time.Equal compares only the instants.
	type exact struct{ time.Time }
	return exact{t} != exact{t.Round(0)}
}
