package wait

import (
	"sync"
	"time"
)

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

// ClockIsFine reports whether the caller's clock advances during every reading, so that two readings that do not overlap
// always differ.
func ClockIsFine() bool { return !Bubbled() && systemClockIsFine() }

var systemClockIsFine = sync.OnceValue(func() bool { return advancesAtEachReading(Now) })

// advancesAtEachReading tries so many readings in a row that a clock whose tick is a thousandth longer than a reading fails.
func advancesAtEachReading(now func() time.Duration) bool {
	last := now()
	for range 2000 {
		next := now()
		if next <= last {
			return false
		}
		last = next
	}
	return true
}
