package wait

import "time"

var origin = time.Now()

// Now reads the monotonic clock. Only differences of readings mean anything.
func Now() time.Duration { return time.Since(origin) }

// Bubbled reports whether the caller runs in a testing/synctest bubble. The
// fake clock of a bubble starts in the year 2000, before this process did.
func Bubbled() bool { return Now() < 0 }
