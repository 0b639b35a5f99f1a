package batch

import (
	"fmt"
	"sync"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// Loop calls body on disjoint, non-empty ranges that together cover [0, n), perhaps in parallel, and returns
// when all have ended. What came before the loop happens before body, and body happens before the loop returns.
//
// A loop of one item is a plain call of body. So if n counts blocks of work that each take a few microseconds, a
// small batch pays nothing for parallelism. Loops may nest. A panic in body reaches the loop's caller once the other
// ranges have ended, as a [*PanicError] if the loop was parallel. A Loop may be used only until the function that was
// given it returns. It panics if n is negative or body is nil.
type Loop = func(n int, body func(lo, hi int))

// FromLoops makes all three applies from one function, written as serial code and parallel loops. The combiner
// runs the serial code. A loop is a plain call in Sequential, a superstep with equal shares in Static, and a
// [wsruntime.For] in Dynamic. It panics if apply is nil.
func FromLoops[In, Out any](apply func(loop Loop, in []In, out []Out)) Apply[In, Out] {
	if apply == nil {
		panic("batch: FromLoops with a nil function")
	}
	return Apply[In, Out]{
		Sequential: func(in []In, out []Out) { apply(serialLoop, in, out) },
		Static: func(p *staticpram.Proc, in []In, out []Out) {
			m := (*pram.Member)(p)
			if p.ID() > 0 {
				m.Follow()
				return
			}
			l := parallelLoops.Get().(*parallelLoop)
			l.leader = m
			apply(l.loop, in, out)
			m.Dismiss()
			l.recycle()
		},
		Dynamic: func(w *wsruntime.Worker, in []In, out []Out) {
			l := parallelLoops.Get().(*parallelLoop)
			l.worker = w
			apply(l.loop, in, out)
			l.recycle()
		},
	}
}

func serialLoop(n int, body func(lo, hi int)) {
	switch {
	case n < 0:
		panic(fmt.Sprintf("batch: Loop with a negative count, %d", n))
	case body == nil:
		panic("batch: Loop with a nil body")
	case n > 0:
		body(0, n)
	}
}

// parallelLoop is the Loop of one Static or Dynamic batch. The combiner writes its fields between loops.
type parallelLoop struct {
	leader  *pram.Member      // in Static
	worker  *wsruntime.Worker // in Dynamic
	body    func(lo, hi int)  // of the loop in progress, or nil
	failure fault.First       // of that loop

	// These are made once, so that a batch allocates nothing.
	loop  Loop
	share func(lo, hi int)
	chunk func(w *wsruntime.Worker, lo, hi int)
}

var parallelLoops = sync.Pool{New: func() any {
	l := new(parallelLoop)
	l.loop = l.run
	l.share = func(lo, hi int) { l.failure.Add(fault.Try(func() { l.body(lo, hi) })) }
	l.chunk = func(_ *wsruntime.Worker, lo, hi int) { l.body(lo, hi) }
	return l
}}

func (l *parallelLoop) run(n int, body func(lo, hi int)) {
	if n <= 1 || body == nil || l.body != nil {
		serialLoop(n, body)
		return
	}
	l.body = body
	if l.leader != nil {
		l.leader.Lead(n, l.share)
	} else {
		l.failure.Add(fault.Try(func() { wsruntime.For(l.worker, 0, n, l.chunk) }))
	}
	l.body = nil
	if failure := l.failure.Load(); failure != nil {
		l.failure = fault.First{}
		panic(failure)
	}
}

func (l *parallelLoop) recycle() {
	l.leader, l.worker, l.body = nil, nil, nil
	parallelLoops.Put(l)
}
