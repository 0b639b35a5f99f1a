package batch

import (
	"fmt"
	"math"
)

// Mode says how a Combiner applies its batches.
type Mode uint8

const (
	// Auto measures the ways that the apply offers, and takes the fastest. For calls
	// too cheap to gather, that is to let the callers take turns.
	Auto Mode = iota
	// Sequential is flat combining: the combiner applies each batch alone.
	Sequential
	// Static applies every batch of two or more calls with Apply.Static.
	Static
	// Dynamic applies every batch of two or more calls with Apply.Dynamic.
	Dynamic

	numModes
)

// String returns the name of the mode's constant.
func (m Mode) String() string {
	if m >= numModes {
		return fmt.Sprintf("Mode(%d)", uint8(m))
	}
	return [numModes]string{"Auto", "Sequential", "Static", "Dynamic"}[m]
}

// Option configures a Combiner. Of two options of one kind, the later counts.
type Option struct{ set func(*config) }

type config struct {
	mode              Mode
	maxBatch, maxTeam int
}

func configure(opts []Option) config {
	cfg := config{maxBatch: math.MaxInt, maxTeam: math.MaxInt}
	for _, o := range opts {
		if o.set != nil {
			o.set(&cfg)
		}
	}
	return cfg
}

// WithMode sets the mode; the default is [Auto]. It panics if m is not a mode.
func WithMode(m Mode) Option {
	if m >= numModes {
		panic(fmt.Sprintf("batch: WithMode: unknown %v", m))
	}
	return Option{func(c *config) { c.mode = m }}
}

// WithMaxBatch limits the requests in a batch; by default only Auto sets a limit. A call of
// [Combiner.DoAll] is never split, so a larger one is a batch of its own. It panics if
// n is less than 1.
func WithMaxBatch(n int) Option {
	mustBePositive("WithMaxBatch", n)
	return Option{func(c *config) { c.maxBatch = n }}
}

// WithMaxTeam limits the goroutines that work on a batch, counting the combiner. They
// never outnumber GOMAXPROCS. It panics if n is less than 1.
func WithMaxTeam(n int) Option {
	mustBePositive("WithMaxTeam", n)
	return Option{func(c *config) { c.maxTeam = n }}
}

func mustBePositive(name string, n int) {
	if n < 1 {
		panic(fmt.Sprintf("batch: %s needs at least 1, got %d", name, n))
	}
}
