package policy

// Applies are compared by their own time for each request, which pauses between batches do not disturb. What
// is best depends on the size of a batch, and on whether it has clients or must start goroutines, so each
// class of batch has a tuner of its own.

import (
	"math/bits"
	"time"
)

// windowBatches ends a window of batches that are too short to fill minWindow soon.
const windowBatches = 16

// Batch describes a batch of more than one ordinary call.
type Batch struct {
	// Weight is the ordinary calls that it stands for.
	Weight int64
	// Team is the most goroutines that can work on it, and Borrows says that some would have to be started.
	Team    int
	Borrows bool
}

// Applies chooses among a structure's applies, which are of type A. Create one with [NewApplies].
type Applies[A any] struct {
	all     []A
	classes []class
}

type class struct {
	tuner
	window  window
	batches int           // in the window
	work    time.Duration // in the window, for each member of the team
}

// NewApplies returns a chooser among a sequential apply and one or two parallel ones, the likelier first.
func NewApplies[A any](sequential A, parallel ...A) *Applies[A] {
	return &Applies[A]{all: append([]A{sequential}, parallel...)}
}

// classOf puts weights within a factor of four together.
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

func (a *Applies[A]) noChoice(b Batch) bool { return b.Team == 1 || len(a.all) == 1 }

// Choose returns the apply for b. The first of a class is parallel, so that a program with a single large call
// gets its cores.
func (a *Applies[A]) Choose(b Batch) A {
	if a.noChoice(b) {
		return a.all[plain]
	}
	return a.all[a.classOf(b).current]
}

// Applied takes in how long the chosen apply took for b, and the sum of the time that a parallel one's team worked.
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
