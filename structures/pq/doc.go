// Package pq is a strict concurrent priority queue, built by parallel combining.
//
// Every call is linearizable: it takes effect at one moment between its start and its return,
// and a pop returns the least item at that moment. A push happens before the pop that returns
// its item. Any goroutine may call at any time, and a queue has no fixed capacity.
//
// A push or a pop makes O(log n) comparisons, amortized. Sorting is put off until a pop needs it, so some calls do
// far more than others, but none sorts more than about 16,000 items, however long the queue. The keyed queues also
// grow, shrink and drop old priorities a bounded piece at a time.
//
// A comparison may be called from several goroutines at once, and must not call the queue. If it is inconsistent,
// items may come out in the wrong order, but none is lost. Each new item is first compared with a queued one, or
// else with itself. If that panics, the call adds nothing, and it alone panics, with a *batch.PanicError. If a
// comparison panics at any other time, the queue is broken: that call and all others, waiting or later, panic
// likewise. The exceptions are Close, Stats, and All, which still yields every item.
package pq
