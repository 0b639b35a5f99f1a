package batch

import (
	"context"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// outcome is how a wait in line ended.
type outcome uint8

const (
	leads     outcome = iota // the caller holds the lock, and its waiter is still queued
	served                   // a leader applied the call, or admitted the read
	withdrawn                // the call will never be applied
)

// worthRetrying waits briefly for a caller who found the structure taken, and reports
// whether it should try once more before it publishes its call.
func (l *line[C]) worthRetrying() bool {
	way, quietLooks := l.currentWay(), 0
	if way == takeTurns {
		quietLooks = 2
	}
	return l.adaptive && !way.parallel() && l.open(l.state.Load()&^locked) && l.probe(quietLooks)
}

// await publishes w and waits: the paper's client code. It calls help when the
// combiner wants the caller to work on the batch, and panics if an apply has failed.
// The waiter may be recycled only if reusable is true.
func (l *line[C]) await(ctx context.Context, w *waiter[C], help func(*waiter[C])) (o outcome, reusable bool) {
	if l.publish(w) {
		return leads, true
	}
	if ctx.Done() == nil {
		return l.readMail(w, help), true
	}
	stop := context.AfterFunc(ctx, func() { w.mail.Post(mailCancelled) })
	defer func() { reusable = stop() && o != withdrawn }()
	return l.readMail(w, help), false
}

func (l *line[C]) readMail(w *waiter[C], help func(*waiter[C])) outcome {
	for {
		// Spinning is for a batch that may start or end at any moment. It must not keep
		// released callers off the core, and a turn passes fastest on one core.
		var mail wait.Mail
		if l.currentWay() == takeTurns || l.returning.Load() > 0 {
			mail = w.mail.Park()
		} else {
			mail = w.mail.Take()
		}
		perturb.Point()
		if mail&mailHelp != 0 {
			help(w)
		}
		switch {
		case mail&mailBroken != 0:
			panic(l.failure.Load())
		case mail&mailDone != 0:
			l.returning.Dec()
			return served
		case mail&mailCancelled != 0 && l.withdraw(w):
			return withdrawn
		case mail&mailHeir != 0 && l.inherit(w):
			return leads
		}
	}
}

// beginRead waits until the caller may read, and returns the stripe that it must leave.
func (l *line[C]) beginRead() (s *stripe) {
	for insists := false; s == nil; insists = true {
		if insists {
			s = l.tryRead()
		}
		if s == nil && l.worthRetrying() {
			s = l.tryRead()
		}
		if s == nil {
			s = l.awaitRead(insists)
		}
	}
	return s
}

func (l *line[C]) awaitRead(insists bool) *stripe {
	w := l.newWaiter(0)
	w.insists = insists
	if o, _ := l.await(context.Background(), w, nil); o == leads {
		l.admit(w)
	}
	s := w.stripe
	l.recycle(w)
	return s
}
