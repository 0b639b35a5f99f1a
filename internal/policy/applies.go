package policy

// An Applies compares applies by the time that they themselves take per call, so pauses between batches do not affect
// it. Which apply is best depends on the size of a batch, and on whether its helpers are clients or goroutines that
// must be started. So batches are divided into classes by those two properties, and each class has its own tuner.

import (
	"math/bits"
	"time"
)

// windowBatches is the number of batches after which a window ends, even if their applies took less than minWindow. If
// it is larger, a class of short batches needs many of them to find its best apply. If it is smaller, one slow batch
// distorts a window's rate.
const windowBatches = 16

// Batch describes a batch of more than one ordinary call.
type Batch struct {
	// Weight is the size of the batch in ordinary calls. A bulk call counts as many.
	Weight int64
	// Team is the most goroutines that can work on the batch.
	Team int
	// NeedsGoroutines says that the batch has fewer callers than Team, so some helpers would be newly started goroutines.
	NeedsGoroutines bool
}

// Applies chooses among a structure's applies, by number. Create one with [NewApplies].
type Applies struct {
	count   int
	classes []*class // nil where no batch has been seen
}

// class is the tuner and the current window for one class of batches.
type class struct {
	tuner
	window  window
	batches int           // the batches in the current window
	work    time.Duration // the sum, over those batches, of the work divided by Batch.Team
}

// NewApplies returns an Applies that chooses among two or three applies. Number 0 is the sequential one. Each class
// starts with number 1, so that should be the parallel apply that is more likely to be best.
func NewApplies(count int) *Applies { return &Applies{count: count} }

// classOf returns b's class, and creates it if need be. Each class covers a range of weights from one bound to four
// times that bound, and one value of NeedsGoroutines.
func (a *Applies) classOf(b Batch) *class {
	i := bits.Len64(uint64(b.Weight)) / 2 * 2
	if b.NeedsGoroutines {
		i++
	}
	for len(a.classes) <= i {
		a.classes = append(a.classes, nil)
	}
	if a.classes[i] == nil {
		a.classes[i] = &class{tuner: newTuner(a.count)}
	}
	return a.classes[i]
}

// Choose returns the number of the apply for b. The first batch of each class gets a parallel apply if its team is
// larger than 1, so that a program that makes a single large call uses its cores.
func (a *Applies) Choose(b Batch) int {
	if b.Team == 1 {
		return int(plain)
	}
	return int(a.classOf(b).current)
}

// Applied records that the apply that Choose returned for b took the time took. If the apply was parallel, work is the
// sum of the times that its goroutines worked. Otherwise it is 0.
func (a *Applies) Applied(b Batch, took, work time.Duration) {
	if b.Team == 1 {
		return
	}
	c := a.classOf(b)
	c.window.length += took
	c.window.done += uint64(b.Weight)
	c.work += work / time.Duration(b.Team)
	c.batches++
	if c.window.length < minWindow && c.batches < windowBatches {
		return
	}
	c.window.saturated = float64(c.work) > saturation*float64(c.window.length)
	c.observe(c.window)
	c.window, c.batches, c.work = window{}, 0, 0
}
