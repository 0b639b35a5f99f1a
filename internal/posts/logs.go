// Package posts holds the calls that a combiner has accepted and not yet applied. It uses these words:
//
//   - A post is a call that returns before it is applied. It is pending until a combiner gathers it.
//   - A log is a list of pending posts under a mutex. Running goroutines each use their own.
//   - A stamp is a number that orders a post among those of other logs.
//   - A mark is a post's key in its log's filter, by which a read learns that the post may affect it.
//   - A round lasts from one gathering to the next. A log joins a round at its first post in it.
//
// The package never sees a request, since those have the user's types. A [Store] keeps them, by the number of their log.
//
// # Why no post is lost or reordered
//
// A poster locks a log, joins the round, marks its key, takes its stamp, stores its request, and unlocks. The post takes
// effect at the moment of its stamp, which is within the call.
//
// No post is lost. It is in a log from before its call returns until [Logs.Gather] takes that log's whole contents,
// under the same mutex. Gather's caller holds the structure's lock until it has applied them all.
//
// Every later call sees it. Such a call takes the structure's lock, or begins a read, which waits for any batch in
// progress. Only then does it ask whether a log has joined the round, or has marked its key. The poster did both before
// its stamp, and only Gather undoes them. So the call finds that the post has been applied, or else has it gathered.
//
// An update takes effect when it gathers the posts, or finds none pending. A read that passes the pending posts takes effect
// when it began: marks are only added while it runs, so no post on its key was pending then. A read that has had the posts
// gathered takes effect just after the last batch before its new beginning.
//
// Batches keep the order. Suppose that post A returned before post B began. Gather holds every log's mutex at one moment,
// and takes exactly the posts that were stamped before that moment. So if it takes B, it takes A, or an earlier Gather did.
//
// A batch keeps the order, because it is merged by stamp, and within a log by position. Stamps never fall within a log,
// and B's is greater than A's if they are in different logs:
//
//   - Until a poster finds it locked there is one log, and no post reads the clock. Its stamps are 0. The other logs are made
//     under the first one's mutex, so every such post has left its log before any post takes a greater stamp.
//   - From then on a stamp is a reading of the monotonic clock, which never goes back, from any core to any other. Two
//     readings could still be equal. But the clock is used only if it advances during every reading, and the whole of B's
//     reading comes after A's. That property of the clock is tested once, on 2,000 readings, and then assumed.
//   - Some clocks are coarser than that, as on Windows and wasm, and that of a synctest bubble stands still. A poster looks
//     for both unless its reading is just after its log's last. From then on, all posts go to the first log, with a stamp
//     greater than any reading. If A is such a post, so is B.
//
// A commuting post asks for no order. It repeats the last stamp of whichever log it is in.
package posts

import (
	"math"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lane"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// MaxLogs bounds the logs, so that a log's number fits a byte. Gather locks each in turn, so more would also take longer.
const MaxLogs = 128

// Store keeps the requests of the logs.
type Store interface {
	// Spread makes space for the given number of logs. Its caller holds the first log's mutex, and there is no other yet.
	Spread(logs int)
	// Detach takes the requests of a log, as the next source of the batch that is being gathered. Its caller holds that
	// log's mutex.
	Detach(log int)
}

// Kind says what a post may affect, and so what it must be ordered with.
type Kind uint8

// The kinds of post.
const (
	Plain     Kind = iota // It may affect any read.
	Keyed                 // It affects only the reads of its key, and those that have no key.
	Commuting             // It may affect any read, but may be applied before or after any other post.
)

// Logs is the logs of one combiner. Call [Logs.Init] before use.
type Logs struct {
	store Store

	// Every post reads these. They are written a few times in each round.
	spread     hw.Pointer[spread] // nil until two posters collide
	quota      atomic.Int32       // the posts at which a log is full
	joined     atomic.Int32       // the logs that have joined this round
	full       atomic.Bool        // A poster has found its log full in this round.
	gathering  atomic.Bool        // Gather holds the logs' mutexes, or is about to.
	clockFails atomic.Bool        // The clock cannot order posts. This is never cleared.
	marks      marks
	pace       pace
	_          hw.Pad

	first Log
}

// spread is all the logs, and which goroutine uses which.
type spread struct {
	lanes lane.Table
	logs  []*Log
}

// Log is one log. [Logs.Enter] returns it locked.
type Log struct {
	// Number identifies the log to the Store. It never changes.
	Number int

	// mu guards the rest.
	mu        sync.Mutex
	stamps    *stamps // nil until the log joins the round
	filter    *filter // nil unless the log has joined a round in which posts are marked
	lastStamp int64
	total     uint64 // the posts of all rounds so far
	_         hw.Pad
}

// stamps has one for each post of a log. The padding keeps apart the lengths of different logs.
type stamps struct {
	all []int64
	_   hw.Pad
}

var idleStamps = scratch.PoolOf[stamps]()

// Init prepares l for the given store.
func (l *Logs) Init(store Store) {
	l.store = store
	l.marks.init()
	l.pace.init()
	l.quota.Store(firstBatch)
}

// Pending reports whether any post may be pending.
func (l *Logs) Pending() bool { return l.joined.Load() > 0 }

// Full reports whether a poster has found its log full since the last Gather.
func (l *Logs) Full() bool { return l.full.Load() }

// Enter begins a post, and returns its log, which is locked. The caller gives the request to the Store, and then calls
// Leave. If the log is full, Enter returns nil, and the caller must first have the posts gathered.
func (l *Logs) Enter(kind Kind, key uint64) *Log {
	for {
		log, timed := l.lockOwn(kind)
		if log.stamps == nil {
			l.join(log)
		}
		if len(log.stamps.all) >= int(l.quota.Load()) {
			l.full.Store(true)
			log.mu.Unlock()
			return nil
		}
		l.marks.add(log.filter, kind, key)
		perturb.Point()
		if timed && !l.readClock(log) {
			log.mu.Unlock()
			continue
		}
		log.stamps.all = scratch.Append(log.stamps.all, log.lastStamp)
		return log
	}
}

// Leave ends a post. If stored is false, the caller has changed its mind, and has given the Store nothing.
func (log *Log) Leave(stored bool) {
	if stored {
		log.total++
	} else {
		log.stamps.all = log.stamps.all[:len(log.stamps.all)-1]
	}
	log.mu.Unlock()
}

// lockOwn locks the log that the caller should use, and reports whether its post needs a reading of the clock.
func (l *Logs) lockOwn(kind Kind) (log *Log, timed bool) {
	// A poster that has met another moves once, and then waits. There may be more posters than logs.
	for moved := false; ; moved = true {
		s := l.spread.Load()
		perturb.Point()
		switch {
		case s == nil:
			if !l.first.mu.TryLock() {
				l.lockFirstAndSpread()
			}
			return &l.first, kind != Commuting && l.spread.Load() != nil
		case kind != Commuting && l.clockFails.Load():
			wait.Lock(&l.first.mu)
			l.first.lastStamp = math.MaxInt64
			return &l.first, false
		}
		entry := s.lanes.Own()
		log := s.logs[entry.Lane()]
		if log.mu.TryLock() {
			return log, kind != Commuting
		}
		if moved || l.gathering.Load() {
			wait.Lock(&log.mu)
			return log, kind != Commuting
		}
		s.lanes.Move(entry)
	}
}

// lockFirstAndSpread locks the first log for a poster that has found it locked. If another poster had it, it also makes
// the other logs, for later posts.
func (l *Logs) lockFirstAndSpread() {
	collided := !l.gathering.Load()
	wait.Lock(&l.first.mu)
	if !collided || l.spread.Load() != nil {
		return
	}
	s := new(spread)
	s.logs = make([]*Log, s.lanes.Init(MaxLogs))
	s.logs[0] = &l.first
	for i := 1; i < len(s.logs); i++ {
		s.logs[i] = &Log{Number: i}
	}
	l.store.Spread(len(s.logs))
	l.spread.Store(s)
}

// join adds a log to the round. The caller holds its mutex.
func (l *Logs) join(log *Log) {
	log.stamps = idleStamps.Get()
	log.filter = l.marks.newFilter()
	joined := l.joined.Inc()
	// More logs than expected must not make the batch much larger than intended.
	if most := l.pace.mostPerLog(joined); most < l.quota.Load() {
		l.quota.Store(most)
	}
}

// clockJump is the longest time between two of a log's readings that is taken on trust. After a longer one, the poster may be
// in a bubble whose clock is ahead of the real one. Finding out takes as long as another reading.
const clockJump = 10 * time.Microsecond

// readClock sets log.lastStamp to a new reading. It returns false if the clock cannot order posts. The caller holds the
// log's mutex.
func (l *Logs) readClock(log *Log) bool {
	now := int64(wait.Now())
	jumped := now-log.lastStamp > int64(clockJump)
	if now <= log.lastStamp || jumped && !wait.ClockIsFine() || l.clockFails.Load() {
		l.clockFails.Store(true)
		return false
	}
	log.lastStamp = now
	return true
}

func (l *Logs) all() []*Log {
	if s := l.spread.Load(); s != nil {
		return s.logs
	}
	return []*Log{&l.first}
}

// Total returns the number of posts so far, applied or not.
func (l *Logs) Total() (n uint64) {
	for _, log := range l.all() {
		wait.Lock(&log.mu)
		n += log.total
		log.mu.Unlock()
	}
	return n
}

// Gather takes all the pending posts, and begins the next round. Its caller holds the structure's lock, has waited for
// all reads to end, and must pass the result to [Logs.Applied] once it has applied the posts.
func (l *Logs) Gather() *Batch {
	l.gathering.Store(true)
	// The logs cannot spread while the first is locked.
	wait.Lock(&l.first.mu)
	logs := l.all()
	for _, log := range logs[1:] {
		perturb.Point()
		wait.Lock(&log.mu)
	}

	b := idleBatches.Get()
	b.wasFull = l.full.Load()
	for _, log := range logs {
		if log.stamps != nil {
			b.add(log.stamps)
			l.store.Detach(log.Number)
			log.stamps, log.filter = nil, nil
		}
	}
	b.filters = l.marks.reset(b)
	l.joined.Store(0)
	if b.wasFull {
		l.full.Store(false)
	}

	for _, log := range logs {
		log.mu.Unlock()
	}
	l.gathering.Store(false)
	return b
}
