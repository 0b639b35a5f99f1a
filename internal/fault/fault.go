// Package fault carries a panic from the goroutine that raised it to the
// goroutines that wait for its work.
package fault

import (
	"errors"
	"fmt"
	"runtime/debug"
)

var errGoexit = errors.New("runtime.Goexit was called")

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
// function, where the stack is still whole, with the result of recover. A nil
// result means Goexit. A Panic that is passed on is not wrapped again.
func Capture(recovered any) *Panic {
	if p, ok := recovered.(*Panic); ok && p != nil {
		return p
	}
	if recovered == nil {
		recovered = errGoexit
	}
	return &Panic{Value: recovered, Stack: debug.Stack()}
}

// Graver returns the one of a and b that a caller most needs to see: a panic before a Goexit, and a
// before b. Either may be nil.
func Graver(a, b *Panic) *Panic {
	if a == nil || !IsPanic(a) && IsPanic(b) {
		return b
	}
	return a
}

// IsPanic reports whether p is a panic, and not nil or a Goexit.
func IsPanic(p *Panic) bool { return p != nil && !errors.Is(p, errGoexit) }
