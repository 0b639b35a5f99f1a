package wait

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Mail is a set of one-bit messages. The top two bits are reserved.
type Mail uint32

// Asleep comes with the mail that was posted while the receiver was parked, or woken and not yet running.
const Asleep Mail = 1 << 31

// onBell says that the receiver is asleep in WaitOr, and not in Wait.
const onBell Mail = 1 << 30

// Mailbox delivers messages from any goroutine to one receiver. The zero value
// is empty.
//
// The messages and the receiver's Asleep bit share one word, so no wake-up is
// lost: either the receiver's compare-and-swap sees the mail, or the sender's
// sees the bit. A sender touches nothing once the receiver can see its mail, so
// a receiver that expects no more mail may reuse the box at once.
type Mailbox struct {
	word atomic.Uint32
	cond sync.Cond // L is set and read by the receiver alone
	// bell stands in for cond during WaitOr. A channel belongs to the synctest bubble that made it, so each
	// such wait makes its own.
	bell chan struct{}
}

// Post adds mail, and reports whether the receiver will get it with [Asleep].
func (m *Mailbox) Post(mail Mail) (asleep bool) {
	for {
		old := Mail(m.word.Load())
		perturb.Point()
		if m.word.CompareAndSwap(uint32(old), uint32(old|mail)) {
			switch old {
			case Asleep:
				m.cond.Signal()
			case Asleep | onBell:
				m.bell <- struct{}{}
			}
			return old&Asleep != 0
		}
	}
}

// Peek returns the mail that has arrived, and leaves it in the box.
func (m *Mailbox) Peek() Mail { return Mail(m.word.Load()) &^ (Asleep | onBell) }

// Awake reports whether the receiver would notice mail without being woken.
func (m *Mailbox) Awake() bool { return Mail(m.word.Load())&Asleep == 0 }

// Park empties the box, after parking until it holds mail.
func (m *Mailbox) Park() Mail {
	if m.Peek() == 0 {
		m.Wait()
	}
	return m.Take()
}

// Wait parks until the box holds mail. It is small enough to inline, since after a goroutine switch the
// processor mispredicts the return from every frame.
func (m *Mailbox) Wait() {
	m.cond.L = (*parking)(m)
	m.cond.Wait()
}

// WaitOr is Wait, but posts the given mail itself if done is closed first. That costs a third of what
// context.AfterFunc does, and starts no goroutine.
func (m *Mailbox) WaitOr(done <-chan struct{}, mail Mail) {
	m.bell = make(chan struct{}, 1)
	perturb.Point()
	if m.word.CompareAndSwap(0, uint32(Asleep|onBell)) {
		select {
		case <-m.bell:
		case <-done:
			m.Post(mail)
			<-m.bell
		}
	}
	m.bell = nil
}

// Take empties the box.
func (m *Mailbox) Take() Mail { return Mail(m.word.Swap(0)) &^ onBell }

// Reset is Take for a receiver that expects no more mail, and saves an atomic instruction.
func (m *Mailbox) Reset() { m.word = atomic.Uint32{} }

// parking stands in for the lock of a Cond. Wait calls Unlock when the receiver
// already holds its place in the Cond's queue, so a Signal from then on counts.
type parking Mailbox

func (m *parking) Unlock() {
	perturb.Point()
	if !m.word.CompareAndSwap(0, uint32(Asleep)) {
		m.cond.Signal()
	}
}

func (m *parking) Lock() {
	// A receiver that was told not to spin is the one to notice more cores.
	if hw.RecentProcs() == 1 {
		hw.Procs()
	}
}
