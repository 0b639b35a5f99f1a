package batch

import (
	"fmt"
	"math"
	"time"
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

// Option configures a Combiner or a Batcher. Of two options of one kind, the later counts.
type Option struct {
	set        func(*config)
	forBatcher string // the option's name, if it is for a Batcher alone
}

// CheckOptions panics if one of opts is for a [Batcher] alone, with a message that begins with constructor. [New] makes
// the same check. A structure that passes its options on to New calls CheckOptions first, so that the message names the
// function that its user called, as in CheckOptions("pq: NewFunc", opts...).
func CheckOptions(constructor string, opts ...Option) {
	for _, o := range opts {
		if o.forBatcher != "" {
			panic(fmt.Sprintf("%s: %s is an option of NewBatcher", constructor, o.forBatcher))
		}
	}
}

type config struct {
	mode              Mode
	maxBatch, maxTeam int

	// The rest is for a Batcher alone.
	maxInFlight int
	maxWait     time.Duration
	maxWaiting  int
	maxBytes    int
	size        any // a func(In) int, for the Batcher's In: an Option has no type parameter
	isolate     bool
}

func configure(opts []Option) config {
	cfg := config{maxBatch: math.MaxInt, maxTeam: math.MaxInt, maxInFlight: 1, maxWaiting: math.MaxInt, maxBytes: math.MaxInt}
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
	return Option{set: func(c *config) { c.mode = m }}
}

// WithMaxBatch limits the requests in a batch; by default only Auto sets a limit. A call of
// [Combiner.DoAll] is never split, so a larger one is a batch of its own. It panics if
// n is less than 1.
func WithMaxBatch(n int) Option {
	mustBePositive("WithMaxBatch", n)
	return Option{set: func(c *config) { c.maxBatch = n }}
}

// WithMaxTeam limits the goroutines that work on a batch, counting the combiner. They
// never outnumber GOMAXPROCS. It panics if n is less than 1.
//
// [NewBatcher] ignores this option. To run several of a Batcher's batches at once, use [WithMaxInFlight].
func WithMaxTeam(n int) Option {
	mustBePositive("WithMaxTeam", n)
	return Option{set: func(c *config) { c.maxTeam = n }}
}

func batcherOption(name string, set func(*config)) Option {
	return Option{set: set, forBatcher: name}
}

// WithMaxInFlight lets a [Batcher] run up to n batches at once; the default is 1. It panics if n is less than 1.
//
// The batches come from one queue, and each still holds its requests in order of arrival. But if n is more than 1, the
// handler must be safe for concurrent use, and its calls may begin and end in any order. A request is then sure to be
// handled after another only if it was made after the handler had answered that one, or after a [Batcher.Flush] that
// waited for it.
func WithMaxInFlight(n int) Option {
	mustBePositive("WithMaxInFlight", n)
	return batcherOption("WithMaxInFlight", func(c *config) { c.maxInFlight = n })
}

// WithMaxWait has a [Batcher] hold a batch open for more requests, until its oldest has waited d. A full
// batch goes at once. By default a batch goes as soon as [WithMaxInFlight] allows. It panics if d is negative.
func WithMaxWait(d time.Duration) Option {
	if d < 0 {
		panic(fmt.Sprintf("batch: WithMaxWait with a negative duration, %v", d))
	}
	return batcherOption("WithMaxWait", func(c *config) { c.maxWait = d })
}

// WithMaxBytes limits the sum of the sizes of the requests in a [Batcher]'s batch. The Batcher calls size once for
// each request, on its caller's goroutine, and refuses one that alone exceeds n with [ErrTooLarge]. WithMaxBytes panics
// if n is less than 1 or size is nil.
func WithMaxBytes[In any](n int, size func(In) int) Option {
	mustBePositive("WithMaxBytes", n)
	if size == nil {
		panic("batch: WithMaxBytes with a nil function")
	}
	return batcherOption("WithMaxBytes", func(c *config) { c.maxBytes, c.size = n, size })
}

// WithMaxWaiting limits the requests that wait for a [Batcher]'s next batches, not counting the batches in flight.
// Further calls of Do and Submit fail at once with [ErrOverloaded], so that their callers can slow down or shed load.
// [Batcher.SubmitWait] waits for room instead. By default there is no limit. It panics if n is less than 1.
func WithMaxWaiting(n int) Option {
	mustBePositive("WithMaxWaiting", n)
	return batcherOption("WithMaxWaiting", func(c *config) { c.maxWaiting = n })
}

// WithPanicIsolation has a [Batcher] retry a batch whose handler panicked, in halves and in order, until only
// the requests that panic on their own have failed. One such request among n costs about 2 log₂ n more calls
// of the handler. Requests are then handled more than once, so a handler that panics must leave no effect,
// as when it rolls a transaction back.
func WithPanicIsolation() Option {
	return batcherOption("WithPanicIsolation", func(c *config) { c.isolate = true })
}

func mustBePositive(name string, n int) {
	if n < 1 {
		panic(fmt.Sprintf("batch: %s needs at least 1, got %d", name, n))
	}
}
