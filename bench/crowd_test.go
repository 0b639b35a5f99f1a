package bench

import (
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// cheap is the cost of the cheapest call that is measured.
const cheap = 20 * time.Nanosecond

// crowd is some clients, and the work that each does between calls.
type crowd struct {
	b       *testing.B
	clients int
	between time.Duration
}

func eachCrowd(b *testing.B, between time.Duration, clients []int, f func(b *testing.B, c crowd)) {
	each(b, "clients", clients, func(b *testing.B, n int) { f(b, crowd{b, n, between}) })
}

// closedLoop reports the crowd's throughput, in million calls a second, after a warm-up of half a turn.
// With 1,024 clients it also reports the tail and the least-served share.
func (c crowd) closedLoop(newClient func(id int) func()) figures {
	calls := make([]func(), c.clients)
	for id := range calls {
		calls[id] = newClient(id)
	}
	cfg := driver.Config{Clients: c.clients, Duration: *turn / 2, Between: driver.Calibrate(c.between)}
	client := func(id int) func() { return calls[id] }
	_, err := driver.Run(c.b.Context(), cfg, client)
	must(c.b, err)
	cfg.Duration = *turn
	if c.clients >= 1024 && !*quick {
		cfg.Timing = *turn
	}
	r, err := driver.Run(c.b.Context(), cfg, client)
	must(c.b, err)
	f := figures{"M/s": r.CallsPerSecond() / 1e6}
	if cfg.Timing > 0 {
		f["p99.9ms"], f["least"] = r.P999.Seconds()*1e3, r.LeastServed
	}
	return f
}

// calling is a contender whose clients all make the call that build returns.
func (c crowd) calling(name string, build func() func()) contender {
	return contender{name, func() figures {
		call := build()
		return c.closedLoop(func(int) func() { return call })
	}}
}

func (c crowd) mutex(work func()) contender {
	return c.calling("mutex", func() func() {
		mu := new(baseline.Mutex)
		return func() { mu.Lock(); work(); mu.Unlock() }
	})
}

// ownRand returns a generator for one client, off the cache lines of the others'.
func ownRand(id int) *driver.Rand {
	own := struct {
		driver.Rand
		_ hw.Pad
	}{Rand: driver.NewRand(1, id)}
	return &own.Rand
}
