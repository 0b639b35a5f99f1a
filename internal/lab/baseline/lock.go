// Package baseline has the locks that the combiner is measured against. They are concrete types, so that
// no interface slows them down.
package baseline

import (
	"sync"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// Mutex is a sync.Mutex on a cache line of its own. Without that, the allocator may put a lock beside what
// it guards, and each caller that spins then takes the line from the holder. It cost container/heap half
// its rate with 1,024 clients.
type Mutex struct {
	_ hw.Pad
	sync.Mutex
	_ hw.Pad
}

// RWMutex is a sync.RWMutex on a cache line of its own.
type RWMutex struct {
	_ hw.Pad
	sync.RWMutex
	_ hw.Pad
}

// eitherLock is an RWMutex, which reads share, or else a Mutex.
type eitherLock struct {
	shared bool
	mu     Mutex
	rw     RWMutex
}

func (l *eitherLock) beginRead() {
	if l.shared {
		l.rw.RLock()
	} else {
		l.mu.Lock()
	}
}

func (l *eitherLock) endRead() {
	if l.shared {
		l.rw.RUnlock()
	} else {
		l.mu.Unlock()
	}
}

func (l *eitherLock) beginUpdate() {
	if l.shared {
		l.rw.Lock()
	} else {
		l.mu.Lock()
	}
}

func (l *eitherLock) endUpdate() {
	if l.shared {
		l.rw.Unlock()
	} else {
		l.mu.Unlock()
	}
}
