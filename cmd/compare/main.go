// Compare measures static against dynamic parallel combining, and both against
// locks, on a priority queue, a dynamic graph and an ordered map. Its manual is docs/compare.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
)

// Exit statuses.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

var errInterrupted = errors.New("interrupted")

// usageError is a fault in the flags.
type usageError struct{ error }

// invocation is what a command needs from the process.
type invocation struct {
	args           []string
	stdin          io.Reader
	stdout, stderr io.Writer
	// interruptible returns a context that Ctrl-C ends. Until it is called,
	// Ctrl-C ends the process, as it should while a file is being read.
	interruptible func() (context.Context, context.CancelFunc)
}

func main() {
	os.Exit(run(&invocation{os.Args[1:], os.Stdin, os.Stdout, os.Stderr, untilInterrupt}))
}

// untilInterrupt catches one Ctrl-C, and leaves the next to end the process.
func untilInterrupt() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// run returns the exit status.
func run(in *invocation) int {
	helped := false
	command, err := parseArgs(in.newParser(func() { helped = true }), in.args)
	switch {
	case helped:
		return 0
	case err != nil:
		err = usageError{err}
	default:
		err = command.Run(in)
	}
	if err == nil {
		return 0
	}
	in.tell("compare: " + err.Error())
	switch {
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	case errors.As(err, new(usageError)):
		in.tell("See compare --help.")
		return exitUsage
	}
	return exitFailure
}

// tell writes a line to stderr. If that fails, there is nowhere left to say so.
func (in *invocation) tell(line string) { _, _ = fmt.Fprintln(in.stderr, line) }
