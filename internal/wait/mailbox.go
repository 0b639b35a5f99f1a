package wait

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Mail is a set of one-bit messages. The top two bits are reserved.
type Mail uint32

// Asleep is set in the mail that Take and Park return if the receiver parked to wait for that mail.
const Asleep Mail = 1 << 31

// onChannel is set beside Asleep when the receiver is parked in WaitOr, and not in Wait. It tells the sender to wake
// the receiver through the channel, and not through the Cond.
const onChannel Mail = 1 << 30

// Mailbox delivers messages from any goroutine to one receiver. The zero value is empty.
//
// No wake-up is lost, because the messages and the receiver's Asleep bit share one word. The receiver parks only if its
// compare-and-swap changes that word from empty to Asleep. So either the receiver sees the mail and does not park, or
// the first sender sees the bit and wakes it.
//
// A sender does not touch the box once the receiver is able to see its mail. So a receiver that expects no more mail
// may reuse the box at once.
type Mailbox struct {
	word atomic.Uint32
	cond sync.Cond // L is set and read by the receiver alone
	// wakeUp is what the receiver parks on during WaitOr, in place of cond. A channel belongs to the synctest bubble
	// that made it, so each call of WaitOr makes a new one.
	wakeUp chan struct{}
}

// Post adds mail to the box, and wakes the receiver if no earlier Post has. It reports whether the receiver was asleep,
// in which case the receiver gets the mail with [Asleep] set.
func (m *Mailbox) Post(mail Mail) (asleep bool) {
	for {
		old := Mail(m.word.Load())
		perturb.Point()
		if m.word.CompareAndSwap(uint32(old), uint32(old|mail)) {
			// old matches a case only if the box held no mail, so only the first sender wakes the receiver.
			switch old {
			case Asleep:
				m.cond.Signal()
			case Asleep | onChannel:
				m.wakeUp <- struct{}{}
			}
			return old&Asleep != 0
		}
	}
}

// Peek returns the mail that has arrived, and leaves it in the box.
func (m *Mailbox) Peek() Mail { return Mail(m.word.Load()) &^ (Asleep | onChannel) }

// Awake reports whether the receiver would notice mail without being woken.
func (m *Mailbox) Awake() bool { return Mail(m.word.Load())&Asleep == 0 }

// Park parks until the box holds mail, and then removes and returns the mail.
func (m *Mailbox) Park() Mail {
	if m.Peek() == 0 {
		m.Wait()
	}
	return m.Take()
}

// Wait parks until the box holds mail, and leaves the mail there. It must stay small enough to inline: after a
// goroutine switch the processor mispredicts the return from every frame, so each extra frame costs time.
func (m *Mailbox) Wait() {
	m.cond.L = (*parking)(m)
	m.cond.Wait()
}

// WaitOr parks until the box holds mail, as Wait does. If done is closed first, it posts the given mail itself. That is
// cheaper than posting from context.AfterFunc, and starts no goroutine.
func (m *Mailbox) WaitOr(done <-chan struct{}, mail Mail) {
	m.wakeUp = make(chan struct{}, 1)
	perturb.Point()
	if m.word.CompareAndSwap(0, uint32(Asleep|onChannel)) {
		select {
		case <-m.wakeUp:
		case <-done:
			// Either this Post or an earlier one is the first, and sends on the channel. Receive that value, so that no
			// sender still needs the channel when WaitOr returns.
			m.Post(mail)
			<-m.wakeUp
		}
	}
	m.wakeUp = nil
}

// Take removes and returns all the mail, without waiting.
func (m *Mailbox) Take() Mail { return Mail(m.word.Swap(0)) &^ onChannel }

// Reset empties the box with a plain write, which is cheaper than Take. The receiver may call it only when no more mail
// can arrive.
func (m *Mailbox) Reset() { m.word = atomic.Uint32{} }

// parking is a Mailbox in the role of its Cond's Locker, and locks nothing. Cond.Wait calls Unlock after it has added
// the receiver to the Cond's queue and before it parks, so any Signal from then on wakes the receiver. That makes
// Unlock the safe place to set Asleep.
type parking Mailbox

// Unlock sets Asleep if the box is empty. If mail has already arrived, no sender will signal, so Unlock does so itself,
// and Cond.Wait returns without parking.
func (m *parking) Unlock() {
	perturb.Point()
	if !m.word.CompareAndSwap(0, uint32(Asleep)) {
		m.cond.Signal()
	}
}

// Lock is called by Cond.Wait once the receiver has been woken.
func (m *parking) Lock() {
	// While the last reading of GOMAXPROCS is 1, no wait spins, and receivers park here instead. So read it again here,
	// in order that spinning resumes when there are more cores.
	if hw.RecentProcs() == 1 {
		hw.Procs()
	}
}
