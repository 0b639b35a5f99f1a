// Package workload makes the calls of the experiments in "Parallel Combining:
// Benefits of Explicit Synchronization", and checks a structure against the
// answers that it gave to them.
package workload

import "github.com/forkbatch/forkbatch/internal/lab/driver"

// Clients draw from the streams of a seed that are numbered from zero, and
// starting states from these.
const (
	keyStream = -1 - iota
	treeStream
	coinStream
)

// ledger is the fingerprint of a multiset: its size and the sum of its items'
// hashes. Ledgers add up, so each client keeps its own, and an item that was
// lost, repeated or altered shows in the total.
type ledger struct {
	count int64
	sum   uint64
}

func (l *ledger) add(item uint64) {
	l.count++
	l.sum += driver.Mix(item)
}

func (l *ledger) remove(item uint64) {
	l.count--
	l.sum -= driver.Mix(item)
}

func (l *ledger) merge(other ledger) {
	l.count += other.count
	l.sum += other.sum
}

// digest is the fingerprint of a sequence.
type digest uint64

func (d *digest) append(item uint64) { *d = digest(driver.Mix(uint64(*d)+item) + 1) }
