// Package fault carries a panic from the goroutine that raised it to the
// goroutines that wait for its work.
package fault

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// goexit is the value of a Panic that stands for runtime.Goexit.
type goexit struct{}

func (goexit) Error() string { return "runtime.Goexit was called" }

// Panic is a panic, or a call of runtime.Goexit, with the stack that raised it.
type Panic struct {
	// Value is what was passed to panic. For runtime.Goexit it is an error
	// that says so.
	Value any
	// Stack is the trace of the goroutine that raised it.
	Stack []byte
}

// Error returns the value followed by the original stack.
func (p *Panic) Error() string {
	return fmt.Sprintf("%v\n\noriginal stack:\n%s", p.Value, p.Stack)
}

// Unwrap returns Value if it is an error, and nil otherwise.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// Capture describes why a function did not return. Call it from a deferred
// function, where the stack is still whole, with the result of recover. A Panic that
// is passed on is not wrapped again.
func Capture(recovered any) *Panic {
	if p, ok := recovered.(*Panic); ok && p != nil {
		return p
	}
	if recovered == nil && exiting() {
		recovered = goexit{}
	}
	return &Panic{Value: recovered, Stack: debug.Stack()}
}

// exiting reports whether runtime.Goexit called the deferred function that is running. Under
// GODEBUG=panicnil=1, a nil from recover may also be a panic, which recover has now stopped.
func exiting() bool {
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || strings.HasPrefix(frame.Function, "runtime.") {
			return frame.Function == "runtime.Goexit"
		}
	}
}

// Graver returns the one of a and b that a caller most needs to see: a panic before a Goexit, and a
// before b. Either may be nil.
func Graver(a, b *Panic) *Panic {
	if a == nil || !IsPanic(a) && IsPanic(b) {
		return b
	}
	return a
}

// First keeps the gravest of the failures that any goroutines add to it. The zero value has none.
type First struct{ failure hw.Pointer[Panic] }

// Add adds p, which may be nil.
func (f *First) Add(p *Panic) {
	for p != nil {
		old := f.failure.Load()
		if f.failure.CompareAndSwap(old, Graver(old, p)) {
			return
		}
	}
}

// Load returns the gravest failure so far, or nil.
func (f *First) Load() *Panic { return f.failure.Load() }

// IsPanic reports whether p is a panic, and not nil or a Goexit. It calls no method of the value, which
// could panic in turn.
func IsPanic(p *Panic) bool {
	if p == nil {
		return false
	}
	_, exited := p.Value.(goexit)
	return !exited
}

// Try calls f, and returns its panic, or nil. A Goexit goes on.
func Try(f func()) (failure *Panic) {
	Attempt(f, &failure)
	return failure
}

// Isolate calls f on a goroutine of its own, so that not even a Goexit reaches the caller. It returns why f
// did not return, or nil.
func Isolate(f func()) (failure *Panic) {
	var ended sync.WaitGroup
	ended.Go(func() { Attempt(f, &failure) })
	ended.Wait()
	return failure
}

// Attempt calls f, and sets failure if f does not return. It stops a panic. A Goexit goes on, so only the caller's deferred
// functions see that failure.
func Attempt(f func(), failure **Panic) {
	returned := false
	defer func() {
		if !returned {
			*failure = Capture(recover())
		}
	}()
	f()
	returned = true
}
