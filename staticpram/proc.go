// Package staticpram runs programs for the Asynchronous PRAM: a team of processes,
// fixed in number, that share memory, run at their own speeds, and meet in
// synchronization steps. The work between two steps is a superstep.
//
// What a process did before a step happens before what the others in that step do
// after it. No wait spins without bound, so a team may outnumber the cores.
//
// A team does not hang. If a process panics or calls runtime.Goexit, the others stop
// at their next wait, and the caller of [Run] panics with a [*PanicError]. The same
// happens if every process that is left waits for a step that cannot complete. Process 0
// is the caller's goroutine, so a Goexit there ends the caller, once the others have stopped.
package staticpram

import (
	"fmt"
	"slices"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/pram"
)

// PanicError is what [Run] panics with, as a pointer, when a process failed. It is the same type as wsruntime.PanicError.
//
// Its fields and methods are:
//
//	Value any       // what was passed to panic; for runtime.Goexit, an error that says so
//	Stack []byte    // the trace of the goroutine that panicked
//	Error() string  // Value, followed by Stack
//	Unwrap() error  // Value if that is an error, so that errors.Is and errors.As reach it
type PanicError = fault.Panic

// Proc is one process of a team. Only the program that was given it may use it, on
// its own goroutine, and only until it returns. It comes from [Run].
type Proc pram.Member

// Run calls program once in each of n processes, and returns when all have ended. The
// caller's goroutine is process 0. To give processes different programs, switch on
// [Proc.ID]. Run panics if n is less than 1.
func Run(n int, program func(p *Proc)) { run(newTeam("Run", n, program), program) }

func newTeam(caller string, n int, program func(p *Proc)) *pram.Team {
	switch {
	case n < 1:
		panic(fmt.Sprintf("staticpram: %s needs at least 1 process, got %d", caller, n))
	case program == nil:
		panic(fmt.Sprintf("staticpram: %s with a nil program", caller))
	}
	return pram.NewTeam(n)
}

func run(team *pram.Team, program func(p *Proc)) {
	play := func(m *pram.Member) { program((*Proc)(m)) }
	team.Run(play, func() (awake bool) {
		for id := 1; id < team.Size(); id++ {
			go team.Play(id, play)
		}
		return false
	})
}

func (p *Proc) core() *pram.Member {
	m := (*pram.Member)(p)
	if m.Team() == nil {
		panic("staticpram: zero Proc; get one from Run")
	}
	return m
}

// ID returns the process's number, from 0 to N-1.
func (p *Proc) ID() int { return p.core().ID() }

// N returns the number of processes in the team.
func (p *Proc) N() int { return p.core().Team().Size() }

// Share returns the process's part of [0, n). The parts are contiguous, in order of
// ID, and differ in length by at most one. Share panics if n is negative.
func (p *Proc) Share(n int) (lo, hi int) {
	if n < 0 {
		panic(fmt.Sprintf("staticpram: Share of a negative count, %d", n))
	}
	return p.core().Share(n)
}

// Sync is a synchronization step for the whole team: it returns once every process
// has called it as often as p has.
func (p *Proc) Sync() { p.core().Sync() }

// SyncWith is a synchronization step for p and the processes in ids. Each of those must
// call it for the same set, and may list itself or not. It panics if an id is out of
// range or repeated.
func (p *Proc) SyncWith(ids ...int) {
	for i, id := range ids {
		if id < 0 || id >= p.N() || slices.Contains(ids[:i], id) {
			panic(fmt.Sprintf("staticpram: SyncWith: process %d is repeated or not in a team of %d", id, p.N()))
		}
	}
	p.core().SyncWith(ids)
}

// Await returns once ready returns true. It is for finer steps than Sync, such as
// waiting for a lock on a node. ready must do nothing but read atomic variables, and
// the process of this team that makes it true must then call [Proc.Notify].
func (p *Proc) Await(ready func() bool) {
	if ready == nil {
		panic("staticpram: Await with a nil condition")
	}
	p.core().Await(ready)
}

// Notify makes the processes in [Proc.Await] test their conditions again. It costs one
// load when none of them has parked.
func (p *Proc) Notify() { p.core().Notify() }
