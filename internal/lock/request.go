package lock

import "github.com/forkbatch/forkbatch/internal/wait"

// Call is the paper's method, input and response. They have the user's types, so the lock only carries them from
// their caller to the combiner, who calls these methods.
type Call interface {
	// Pack adds the call's input to the batch that the combiner is making.
	Pack()
	// Unpack takes the call's response from that batch. The combiner unpacks calls in the order in which it packed
	// them.
	Unpack()
}

// Request is a call that waits. Its caller sets the exported fields before [Queue.Add], and owns it again once it
// is [Finished] or [Withdrawn]. The zero value is a read.
type Request struct {
	// Call is nil if there is nothing for a combiner to apply.
	Call Call
	// Size is how much of a batch's limit the request takes up. A read has the size 0.
	Size int64
	// Weight is the number of ordinary calls that the request stands for.
	Weight int64
	// Done may be nil. If it is closed while the request is queued, the request is [Withdrawn].
	Done <-chan struct{}

	mail wait.Mailbox // holds its statuses

	// These belong to the holder of Queue.mu while the request is queued, and then to the combiner that took it.
	prev, next *Request
	queued     bool
	progress   relayProgress // of the relay that finished it
	counter    *Counter      // in which the combiner counted it, if it is a read
}

func (r *Request) isRead() bool { return r.Size == 0 }

func (r *Request) hasMail() bool { return r.mail.Peek() != 0 }

// Awake reports whether r's caller would notice a new status without being woken.
func (r *Request) Awake() bool { return r.mail.Awake() }

// Start makes r's caller see [Started]. It reports whether that caller had to be woken.
func (r *Request) Start() (asleep bool) { return r.mail.Post(wait.Mail(Started)) }

// Reset makes a request that has been served ready for another call.
func (r *Request) Reset() {
	r.Done, r.prev, r.next, r.counter = nil, nil, nil, nil
	r.mail.Reset()
}
