package lock

import "iter"

// List is requests in order of arrival. The zero value is empty.
type List struct {
	head, tail *Request
	len        int
}

// Len returns the number of requests.
func (list *List) Len() int { return list.len }

// All yields the requests, oldest first. The loop's body may remove the one that it was given.
func (list *List) All() iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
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
func (list *List) Backward() iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		for r := list.tail; r != nil && yield(r); {
			r = r.prev
		}
	}
}

func (list *List) push(r *Request) {
	r.prev, r.next = list.tail, nil
	if list.tail == nil {
		list.head = r
	} else {
		list.tail.next = r
	}
	list.tail = r
	list.len++
}

func (list *List) remove(r *Request) {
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
