package wait

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Mail is a set of one-bit messages. The top bit is reserved.
type Mail uint32

const parked = 1 << 31

// Mailbox delivers messages from any goroutine to one receiver. The zero value
// is empty.
//
// The messages and the receiver's parked bit share one word, so no wake-up is
// lost: either the receiver's compare-and-swap sees the mail, or the sender's
// sees the bit. A sender touches nothing once the receiver can see its mail, so
// a receiver that expects no more mail may reuse the box at once.
type Mailbox struct {
	word atomic.Uint32
	cond sync.Cond // L is set and read by the receiver alone
}

// Post adds mail, and reports whether that woke a parked receiver.
func (m *Mailbox) Post(mail Mail) (woke bool) {
	for {
		old := m.word.Load()
		perturb.Point()
		if m.word.CompareAndSwap(old, old&^parked|uint32(mail)) {
			if old&parked == 0 {
				return false
			}
			m.cond.Signal()
			return true
		}
	}
}

// Peek returns the mail that has arrived, and leaves it in the box.
func (m *Mailbox) Peek() Mail { return Mail(m.word.Load() &^ parked) }

// Take empties the box, after waiting in all three stages for it to hold mail.
func (m *Mailbox) Take() Mail {
	var b Backoff
	for m.Peek() == 0 && b.Pause() {
	}
	return m.Park()
}

// Park is Take for a long wait: it does not spin or yield first.
func (m *Mailbox) Park() Mail {
	if m.Peek() == 0 {
		m.cond.L = (*parking)(m)
		m.cond.Wait()
	}
	return Mail(m.word.Swap(0))
}

// parking stands in for the lock of a Cond. Wait calls Unlock when the receiver
// already holds its place in the Cond's queue, so a Signal from then on counts.
type parking Mailbox

func (m *parking) Unlock() {
	perturb.Point()
	if !m.word.CompareAndSwap(0, parked) {
		m.cond.Signal()
	}
}

func (m *parking) Lock() {
	// A receiver that was told not to spin is the one to notice more cores.
	if hw.RecentProcs() == 1 {
		hw.Procs()
	}
}
