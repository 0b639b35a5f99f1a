package sched

import (
	"math/rand/v2"
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/deque"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// shard is part of a pool's roster: the workers that thieves may steal from.
// Workers come and go, so a thief holds the lock while it looks at one. An owner
// pushes and pops without it. There are about as many shards as cores.
type shard struct {
	mu      sync.Mutex
	workers []*Worker
	_       hw.Pad
}

// keptSlots is the capacity that a shard keeps when it becomes empty.
const keptSlots = 64

var nextHome atomic.Uint32

func (w *Worker) list() {
	s := &w.pool.roster[w.home&uint32(len(w.pool.roster)-1)]
	wait.Lock(&s.mu)
	w.shard, w.slot = s, len(s.workers)
	s.workers = append(s.workers, w)
	s.mu.Unlock()
}

func (w *Worker) unlist() {
	s := w.shard
	if s == nil {
		return
	}
	wait.Lock(&s.mu)
	last := len(s.workers) - 1
	s.workers[w.slot] = s.workers[last]
	s.workers[w.slot].slot = w.slot
	s.workers[last] = nil
	s.workers = s.workers[:last]
	if last == 0 && cap(s.workers) > keptSlots {
		s.workers = nil
	}
	w.shard = nil
	s.mu.Unlock()
}

func (w *Worker) setCurrent(j *job) {
	if w.shard == nil {
		w.list()
	}
	wait.Lock(&w.shard.mu)
	w.current = j
	w.shard.mu.Unlock()
}

// findVictim calls try, under the shard's lock, on each worker that has forks on
// offer, starting at a random one, until try returns true.
func (p *Pool) findVictim(try func(victim *Worker) bool) bool {
	start := int(rand.Uint32() >> 2)
	for i := range p.roster {
		if p.roster[(start+i)&(len(p.roster)-1)].find(start/len(p.roster), try) {
			return true
		}
	}
	return false
}

func (s *shard) find(start int, try func(victim *Worker) bool) bool {
	wait.Lock(&s.mu)
	defer s.mu.Unlock()
	for i := range s.workers {
		if v := s.workers[(start+i)%len(s.workers)]; v.Offered() > 0 && try(v) {
			return true
		}
	}
	return false
}

// steal takes a job from a random victim that allowed accepts, or returns nil.
func (p *Pool) steal(allowed func(victim *Worker) bool) (j *job) {
	p.findVictim(func(victim *Worker) bool {
		if !allowed(victim) {
			return false
		}
		outcome := deque.Lost
		for outcome == deque.Lost {
			j, outcome = victim.deque.Stealer().Steal()
		}
		return outcome == deque.Stolen
	})
	return j
}
