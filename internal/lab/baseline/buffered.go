package baseline

import "github.com/forkbatch/forkbatch/internal/hw"

// BufferSize is the updates that a client gathers before it takes the lock. It is the most that one core's log of posts
// holds. If it were smaller, posts would win by having larger batches.
const BufferSize = 8192

// Buffered is a mutex around a sequential bulk call, with a buffer for each client. It gains what batching gains,
// and nothing from a parallel apply. Unlike a post, an update is not seen by other clients until its buffer is applied.
type Buffered[Update any] struct {
	mu      Mutex
	apply   func([]Update)
	buffers []*buffer[Update]
}

// buffer belongs to one client until the clients have stopped.
type buffer[Update any] struct {
	updates []Update
	_       hw.Pad
}

// NewBuffered puts a mutex around apply, which must not keep its slice.
func NewBuffered[Update any](apply func([]Update)) *Buffered[Update] {
	return &Buffered[Update]{apply: apply}
}

// Client adds a buffer, and returns the function with which one goroutine fills it. It is not safe for concurrent use.
func (b *Buffered[Update]) Client() func(Update) {
	own := new(buffer[Update])
	b.buffers = append(b.buffers, own)
	return func(u Update) {
		if own.updates = append(own.updates, u); len(own.updates) == BufferSize {
			b.empty(own)
		}
	}
}

// Flush applies what is left in every buffer. The clients must have stopped.
func (b *Buffered[Update]) Flush() {
	for _, own := range b.buffers {
		if len(own.updates) > 0 {
			b.empty(own)
		}
	}
}

func (b *Buffered[Update]) empty(own *buffer[Update]) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.apply(own.updates)
	own.updates = own.updates[:0]
}
