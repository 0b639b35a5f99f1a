package workload

import (
	"fmt"
	"math"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// Queue is the priority queue under test, smallest key first.
type Queue interface {
	Push(key int64) error
	TryPop() (int64, bool)
}

// queueMix says which calls a queue's clients make.
type queueMix uint8

const (
	uniformMix queueMix = iota
	holdMix
	pushMix
)

// QueueLoad is a starting state and a mix of calls for a priority queue.
type QueueLoad struct {
	// Keys is what the queue holds at first. It must not be modified.
	Keys []int64
	mix  queueMix
	seed uint64
}

// Uniform returns the paper's workload: size keys uniform in [0, 2^31), then
// pops and pushes of such keys with equal chance.
func Uniform(size int, seed uint64) QueueLoad {
	rng := driver.NewRand(seed, keyStream)
	keys := make([]int64, size)
	for i := range keys {
		keys[i] = randomKey(&rng)
	}
	return QueueLoad{Keys: keys, seed: seed}
}

// Hold returns the hold workload. It starts as [Uniform] does. Each client then
// pops a key k and pushes k plus a step uniform in [0, 2^31), as two calls.
func Hold(size int, seed uint64) QueueLoad {
	l := Uniform(size, seed)
	l.mix = holdMix
	return l
}

// Pushes returns a workload that starts as [Uniform] does, and then only pushes such keys.
func Pushes(size int, seed uint64) QueueLoad {
	l := Uniform(size, seed)
	l.mix = pushMix
	return l
}

func randomKey(rng *driver.Rand) int64 { return int64(rng.Uint64() >> 33) }

// QueueRun is one use of one queue.
type QueueRun struct {
	load    QueueLoad
	queue   Queue
	clients []*queueClient
}

// Start begins a run on q, which must already hold l.Keys.
func (l QueueLoad) Start(q Queue) *QueueRun { return &QueueRun{load: l, queue: q} }

// Client adds a client to the run. It is the factory that [driver.Run] takes.
func (r *QueueRun) Client(id int) func() {
	c := r.newClient(id)
	switch r.load.mix {
	case holdMix:
		return c.hold
	case pushMix:
		return func() { c.push(randomKey(&c.rng)) }
	default:
		return c.uniform
	}
}

func (r *QueueRun) newClient(id int) *queueClient {
	c := &queueClient{queue: r.queue, rng: driver.NewRand(r.load.seed, id)}
	r.clients = append(r.clients, c)
	return c
}

// Check empties the queue, once its clients have stopped. It fails unless the
// keys come out in order and are exactly those that went in and were not popped.
func (r *QueueRun) Check() error {
	var want, got ledger
	for _, key := range r.load.Keys {
		want.add(uint64(key))
	}
	for _, c := range r.clients {
		if c.err != nil {
			return c.err
		}
		want.merge(c.ledger)
	}
	for last := int64(math.MinInt64); got.count <= want.count; {
		key, ok := r.queue.TryPop()
		if !ok {
			break
		}
		if key < last {
			return errOrder(key, last)
		}
		got.add(uint64(key))
		last = key
	}
	switch {
	case got.count > want.count:
		return fmt.Errorf("the queue held more than the %d keys that it should", want.count)
	case got.count < want.count:
		return fmt.Errorf("the queue held %d keys and should hold %d", got.count, want.count)
	case got != want:
		return fmt.Errorf("the queue's %d keys are not those that were pushed", got.count)
	}
	return nil
}

func errOrder(key, last int64) error {
	return fmt.Errorf("the queue is out of order: %d came after %d", key, last)
}

type queueClient struct {
	queue   Queue
	rng     driver.Rand
	ledger  ledger // pushed less popped
	key     int64  // the last key popped
	holding bool   // key is yet to be pushed back
	err     error
	_       hw.Pad
}

func (c *queueClient) uniform() {
	if bits := c.rng.Uint64(); bits&1 == 0 {
		c.push(int64(bits >> 33))
	} else {
		c.pop()
	}
}

func (c *queueClient) hold() {
	if c.holding {
		c.push(c.key + randomKey(&c.rng))
	} else {
		c.pop()
	}
}

func (c *queueClient) push(key int64) {
	if err := c.queue.Push(key); err != nil {
		c.err = fmt.Errorf("the queue refused a key: %w", err)
	}
	c.ledger.add(uint64(key))
	c.holding = false
}

func (c *queueClient) pop() {
	c.key, c.holding = c.queue.TryPop()
	if c.holding {
		c.ledger.remove(uint64(c.key))
	}
}
