package batch

import "time"

// Every client of a batch waits for all of it, and no client can do its own work meanwhile. So Auto lets
// batches grow beyond longBatch only while that makes a call cheaper, as when a batch has a fixed cost.
const (
	firstLimit = 32 // requests a core
	longBatch  = 2 * time.Millisecond
	// Doubling a batch must cut the time a request to this share. A cost that is all fixed gives a half.
	worthDoubling = 0.85
)

// limit is Auto's bound on the requests in a batch. The zero value is the first.
type limit struct {
	doublings  int
	perRequest float64 // nanoseconds, before the last doubling; 0 before the first
}

func (l *limit) requests(procs int) int {
	return int(min(int64(firstLimit*procs)<<l.doublings, maxWeight))
}

// observe takes in a batch of the given requests and duration.
func (l *limit) observe(requests, procs int, took time.Duration) {
	perRequest := float64(took) / float64(requests)
	if requests >= l.requests(procs) && l.requests(procs) < maxWeight &&
		(took < longBatch || l.perRequest == 0 || perRequest < worthDoubling*l.perRequest) {
		l.doublings, l.perRequest = l.doublings+1, perRequest
	}
}
