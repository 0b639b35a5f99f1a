package lock

import (
	"iter"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// Size is how much of a batch a request takes up. A read has none.
type Size struct{ Count, Bytes int64 }

func (s Size) plus(t Size) Size  { return Size{s.Count + t.Count, s.Bytes + t.Bytes} }
func (s Size) minus(t Size) Size { return Size{s.Count - t.Count, s.Bytes - t.Bytes} }

func (s Size) within(limit Size) bool { return s.Count <= limit.Count && s.Bytes <= limit.Bytes }

// Request is a call that waits. Its caller owns it, except that the links belong to whoever holds Lock.mu
// while it is queued, and then to the combiner until it is [Finished].
type Request[C any] struct {
	mail       wait.Mailbox
	prev, next *Request[C]
	queued     bool
	size       Size
	baton      baton           // written before it is Finished
	done       <-chan struct{} // the caller's alone
	counter    *Counter        // where a combiner has counted a read

	// Call is the paper's method, input and response.
	Call C
}

func (r *Request[C]) isRead() bool { return r.size.Count == 0 }

// Awake reports whether r's caller would notice a new status without being woken.
func (r *Request[C]) Awake() bool { return r.mail.Awake() }

// Start makes r's caller see [Started]. It reports whether that caller had to be woken.
func (r *Request[C]) Start() (asleep bool) { return r.mail.Post(wait.Mail(Started)) }

// CancelOn makes r's caller see [Withdrawn] or [Cancelled] if done is closed while it waits. done may be nil.
func (r *Request[C]) CancelOn(done <-chan struct{}) { r.done = done }

// NewRequest returns a request for an update.
func (l *Lock[C]) NewRequest(size Size) *Request[C] {
	r, _ := l.spare.Get().(*Request[C])
	if r == nil {
		r = new(Request[C])
	}
	r.size = size
	return r
}

// Recycle takes back a request that has been served.
func (l *Lock[C]) Recycle(r *Request[C]) {
	var zero C
	r.prev, r.next, r.counter, r.done, r.Call = nil, nil, nil, nil, zero
	r.mail.Reset()
	l.spare.Put(r)
}

// List is requests in order of arrival.
type List[C any] struct {
	head, tail *Request[C]
	len        int
}

// Len returns the number of requests.
func (list *List[C]) Len() int { return list.len }

// All yields the requests, oldest first. The loop's body may remove the one that it was given.
func (list *List[C]) All() iter.Seq[*Request[C]] {
	return func(yield func(*Request[C]) bool) {
		for r := list.head; r != nil; {
			next := r.next
			if !yield(r) {
				return
			}
			r = next
		}
	}
}

// Backward yields the requests, newest first.
func (list *List[C]) Backward() iter.Seq[*Request[C]] {
	return func(yield func(*Request[C]) bool) {
		for r := list.tail; r != nil && yield(r); {
			r = r.prev
		}
	}
}

func (list *List[C]) push(r *Request[C]) {
	r.prev, r.next = list.tail, nil
	if list.tail == nil {
		list.head = r
	} else {
		list.tail.next = r
	}
	list.tail = r
	list.len++
}

func (list *List[C]) remove(r *Request[C]) {
	if r.prev == nil {
		list.head = r.next
	} else {
		r.prev.next = r.next
	}
	if r.next == nil {
		list.tail = r.prev
	} else {
		r.next.prev = r.prev
	}
	list.len--
}
