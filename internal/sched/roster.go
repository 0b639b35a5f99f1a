package sched

// The roster is the list in which thieves find victims. A thief reads it without a lock, and locks only a victim that
// has a job on offer. So a search that finds no job on offer writes nothing, and a steal writes only to its victim and
// its job. The roster is divided into about as many shards as there are cores. Adding or removing a victim locks one
// shard, so computations on different cores seldom contend.

import (
	"math/rand/v2"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/deque"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// victim is a deque that thieves can take jobs from: a worker's, or a group's.
type victim struct {
	deque deque.Deque[*job]
	// slot is the victim's entry in the roster, or nil while it has none. Only the victim's owner touches it.
	slot *slot
	// shardKey selects the shard to which the victim is added.
	shardKey uint32
	_        hw.Pad

	// A thief holds mu while it checks the victim and takes a job, so that current cannot change in between. A group
	// also holds it to push.
	mu sync.Mutex
	// current is a job from which every job in the deque descends, or nil. For a worker it is the innermost stolen job
	// that the worker is running, and for a group it is the root. While the victim is in the roster, its owner writes
	// current under mu.
	current *job
	// newestFirst is how many of the next takes from a group get its newest job, and not its oldest. It is under mu.
	newestFirst int
	_           hw.Pad
}

// slot is an entry of the roster, which holds one victim or nil.
type slot struct {
	victim hw.Pointer[victim]
	shard  *shard
	_      hw.Pad
}

// shard is a part of the roster with a lock of its own.
type shard struct {
	// slots lists all the shard's slots. Thieves read it without a lock, so a writer holds mu and stores a new slice.
	slots hw.Pointer[[]*slot]
	_     hw.Pad

	mu   sync.Mutex
	free []*slot      // under mu
	runs atomic.Int32 // calls of Run in progress
	_    hw.Pad
}

// keptSlots is the number of slots up to which a shard never shrinks. If it is larger, every search reads more empty
// slots. If it is smaller, a shard reallocates its slots more often as a few victims come and go.
const keptSlots = 8

var nextShardKey atomic.Uint32

func (p *Pool) shardOf(v *victim) *shard { return &p.roster[v.shardKey&uint32(len(p.roster)-1)] }

func (s *shard) all() []*slot {
	if slots := s.slots.Load(); slots != nil {
		return *slots
	}
	return nil
}

// addToRoster puts v in p's roster.
func (v *victim) addToRoster(p *Pool) {
	s := p.shardOf(v)
	wait.Lock(&s.mu)
	if len(s.free) == 0 {
		s.grow()
	}
	last := len(s.free) - 1
	v.slot = s.free[last]
	s.free = s.free[:last]
	v.slot.victim.Store(v)
	s.mu.Unlock()
}

// removeFromRoster takes v out of the roster, if it is there. No thief takes anything from v afterwards.
func (v *victim) removeFromRoster() {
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
	// setCurrent locks v.mu, and so waits for a thief that is stealing from v now. A later thief sees that v has left
	// its slot.
	v.setCurrent(nil)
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

// findVictim calls try on each victim that has jobs on offer, starting at a random one, until try returns true. It
// reports whether try did so.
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

// steal takes a job from a random victim, or returns nil if it finds none. If ancestor is not nil, it takes only a
// descendant of ancestor.
func (p *Pool) steal(ancestor *job) (j *job) {
	p.findVictim(func(s *slot, v *victim) bool {
		j = s.stealFrom(v, ancestor)
		return j != nil
	})
	return j
}

// stealFrom tries to take a job from v, which the caller saw in s. If ancestor is not nil, it takes only a descendant
// of ancestor.
func (s *slot) stealFrom(v *victim, ancestor *job) *job {
	perturb.Point()
	wait.Lock(&v.mu)
	defer v.mu.Unlock()
	// v may have left the slot since the caller saw it. Workers are reused, so it may even be in another pool by now.
	if s.victim.Load() != v {
		return nil
	}
	if ancestor != nil && !v.current.descends(ancestor) {
		return nil
	}
	return v.take()
}

// take removes and returns the oldest job, or the newest if newestFirst is positive. It returns nil if the deque is
// empty. The caller holds mu.
func (v *victim) take() *job {
	if v.newestFirst > 0 {
		v.newestFirst--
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
