package pq

// waiters is the blocked calls of Pop, as a ring. Between batches, there are waiters only while
// the queue is empty and open.
type waiters[T any] struct{ first *extra[T] }

func (ws *waiters[T]) add(w *extra[T]) {
	if ws.first == nil {
		ws.first, w.prev = w, w
	}
	w.prev, w.next = ws.first.prev, ws.first
	w.prev.next, w.next.prev = w, w
}

// remove reports whether w was still waiting.
func (ws *waiters[T]) remove(w *extra[T]) bool {
	switch {
	case w.next == nil:
		return false
	case w.next == w:
		ws.first = nil
	case ws.first == w:
		ws.first = w.next
	}
	w.prev.next, w.next.prev = w.next, w.prev
	w.prev, w.next = nil, nil
	return true
}

// deliver ends the first waiter's wait.
func (ws *waiters[T]) deliver(r response[T]) {
	w := ws.first
	ws.remove(w)
	w.delivery = r
	close(w.woken)
}
