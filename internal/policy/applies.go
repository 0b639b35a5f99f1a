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
	// Borrows says that the batch has fewer callers than Team, so some helpers would be newly started goroutines.
	Borrows bool
}

// Applies chooses among a structure's applies, which are of type A. Create one with [NewApplies].
type Applies[A any] struct {
	// all holds the apply that each option stands for. The sequential one is at the index plain.
	all     []A
	classes []class
}

// class is the tuner and the current window for one class of batches.
type class struct {
	tuner
	window  window
	batches int           // the batches in the current window
	work    time.Duration // the sum, over those batches, of the work divided by Batch.Team
}

// NewApplies returns an Applies that chooses among a sequential apply and at most two parallel ones. Each class starts
// with the first parallel apply, so that should be the one that is more likely to be best.
func NewApplies[A any](sequential A, parallel ...A) *Applies[A] {
	return &Applies[A]{all: append([]A{sequential}, parallel...)}
}

// classOf returns b's class, and creates it if need be. Each class covers a range of weights from one bound to four
// times that bound, and one value of Borrows.
func (a *Applies[A]) classOf(b Batch) *class {
	i := bits.Len64(uint64(b.Weight)) / 2 * 2
	if b.Borrows {
		i++
	}
	for len(a.classes) <= i {
		a.classes = append(a.classes, class{tuner: newTuner(len(a.all))})
	}
	return &a.classes[i]
}

// noChoice reports whether b must get the sequential apply, because it has one goroutine or there is no other apply.
func (a *Applies[A]) noChoice(b Batch) bool { return b.Team == 1 || len(a.all) == 1 }

// Choose returns the apply for b. The first batch of each class gets a parallel apply if it can, so that a program that
// makes a single large call uses its cores.
func (a *Applies[A]) Choose(b Batch) A {
	if a.noChoice(b) {
		return a.all[plain]
	}
	return a.all[a.classOf(b).current]
}

// Applied records that the apply that Choose returned for b took the time took. If the apply was parallel, work is the
// sum of the times that its goroutines worked. Otherwise it is 0.
func (a *Applies[A]) Applied(b Batch, took, work time.Duration) {
	if a.noChoice(b) {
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
