package sched

// The roster is where thieves find victims. A thief reads it without a lock, and locks only a victim that has
// something on offer. So a steal that finds nothing writes nothing, and one that succeeds writes to its victim
// alone. Victims come and go under the lock of one shard, of which there are about as many as cores.

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/deque"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// victim is a deque that thieves can take jobs from: a worker's, or a group's.
type victim struct {
	deque deque.Deque[*job]
	slot  *slot  // the owner's: nil while it is not in the roster
	home  uint32 // picks the shard
	_     hw.Pad

	mu sync.Mutex // held by a thief, so that the victim stays as the thief found it
	// current is a job from which all in the deque descends, or nil. The owner writes it under mu.
	current   *job
	stacked   int           // under mu: a group's newest jobs that are to be taken first
	lastSteal time.Duration // under mu
	_         hw.Pad
}

// slot is a place in the roster.
type slot struct {
	victim atomic.Pointer[victim]
	shard  *shard
	_      hw.Pad
}

type shard struct {
	slots atomic.Pointer[[]*slot] // replaced under mu, and never changed
	_     hw.Pad

	mu   sync.Mutex
	free []*slot      // under mu
	runs atomic.Int32 // calls of Run in progress
	_    hw.Pad
}

// keptSlots is how many slots a shard keeps however few are in use. Thieves look at them all.
const keptSlots = 8

var nextHome atomic.Uint32

func (p *Pool) shardOf(v *victim) *shard { return &p.roster[v.home&uint32(len(p.roster)-1)] }

func (s *shard) all() []*slot {
	if slots := s.slots.Load(); slots != nil {
		return *slots
	}
	return nil
}

// list puts v in p's roster.
func (v *victim) list(p *Pool) {
	s := p.shardOf(v)
	wait.Lock(&s.mu)
	if len(s.free) == 0 {
		s.grow()
	}
	last := len(s.free) - 1
	v.slot, s.free = s.free[last], s.free[:last]
	v.slot.victim.Store(v)
	s.mu.Unlock()
}

// unlist takes v out of the roster, if it is there. No thief takes anything from it afterwards.
func (v *victim) unlist() {
	if v.slot == nil {
		return
	}
	s := v.slot.shard
	wait.Lock(&s.mu)
	v.slot.victim.Store(nil)
	s.free = append(s.free, v.slot)
	if total := len(s.all()); total > keptSlots && total-len(s.free) < total/4 {
		s.shrink()
	}
	s.mu.Unlock()
	v.slot = nil
	v.setCurrent(nil) // which waits for a thief that has found v already
}

// grow doubles the slots. The caller holds mu.
func (s *shard) grow() {
	for range max(1, len(s.all())) {
		s.free = append(s.free, &slot{shard: s})
	}
	s.slots.Store(new(slices.Concat(s.all(), s.free)))
}

// shrink drops the free slots. The caller holds mu.
func (s *shard) shrink() {
	var used []*slot
	for _, slot := range s.all() {
		if slot.victim.Load() != nil {
			used = append(used, slot)
		}
	}
	s.free = nil
	s.slots.Store(&used)
}

func (v *victim) setCurrent(j *job) {
	wait.Lock(&v.mu)
	v.current = j
	v.mu.Unlock()
}

// findVictim calls try on each victim that has jobs on offer, starting at a random one, until try returns true.
func (p *Pool) findVictim(try func(*slot, *victim) bool) bool {
	start := int(rand.Uint32() >> 2)
	for i := range p.roster {
		slots := p.roster[(start+i)&(len(p.roster)-1)].all()
		for k := range slots {
			s := slots[(start/len(p.roster)+k)%len(slots)]
			if v := s.victim.Load(); v != nil && v.deque.Len() > 0 && try(s, v) {
				return true
			}
		}
	}
	return false
}

// steal takes a descendant of ancestor, or any job if that is nil, from a random victim. It may return nil.
func (p *Pool) steal(ancestor *job) (j *job) {
	p.findVictim(func(s *slot, v *victim) bool {
		j = s.rob(v, ancestor)
		return j != nil
	})
	return j
}

// rob is steal for the victim v, which was seen in s.
func (s *slot) rob(v *victim, ancestor *job) *job {
	perturb.Point()
	wait.Lock(&v.mu)
	defer v.mu.Unlock()
	// A worker that has left the slot may be in another pool by now.
	if s.victim.Load() != v || ancestor != nil && !v.current.descends(ancestor) {
		return nil
	}
	v.lastSteal = wait.Now()
	return v.take()
}

// take returns the next job, which is usually the oldest, or nil. The caller holds mu.
func (v *victim) take() *job {
	if v.stacked > 0 {
		v.stacked--
		j, _ := v.deque.Pop()
		return j
	}
	for {
		j, outcome := v.deque.Stealer().Steal()
		if j != nil {
			j.stolen = true
		}
		if outcome != deque.Lost {
			return j
		}
	}
}
