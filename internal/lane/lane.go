// Package lane spreads goroutines over a few lanes, so that those which are running at the same time each have their own.
// A lane is an index into memory that its user keeps on separate cache lines.
//
// Go does not tell a goroutine which core it is on. So a table maps a hash of the goroutine to a lane, and a goroutine
// that meets another in its lane moves to a random one. Any lane is correct for any goroutine: sharing one is only slow.
package lane

import (
	"math/bits"
	"math/rand/v2"
	"sync/atomic"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// hashBits gives enough hashes that two running goroutines seldom have the same.
const hashBits = 8

// Table gives each goroutine a lane. Call [Table.Init] before use.
type Table struct {
	byHash [1 << hashBits]Entry
	count  uint32
}

// Entry is the lane of the goroutines that have one hash.
type Entry struct {
	lane atomic.Uint32 // This is the standard library's, which is half the size of go.uber.org/atomic's.
}

// Init returns the number of lanes. That is a power of two, and twice the cores, so that a random move often finds a
// free lane. It is at most the given power of two.
func (t *Table) Init(most int) (lanes int) {
	t.count = uint32(min(most, 2<<bits.Len(uint(hw.Procs()-1))))
	for i := range t.byHash {
		t.byHash[i].lane.Store(uint32(i) % t.count)
	}
	return int(t.count)
}

// Caller returns a hash of the calling goroutine. It hashes the address of the caller's stack, which is the only thing that
// tells goroutines apart for free. The hash may change when the stack moves, or with the depth of the call.
func Caller() uint32 {
	var local byte
	return uint32(uintptr(unsafe.Pointer(&local))>>11) * 0x9e3779b1
}

// Own returns the caller's entry.
func (t *Table) Own() *Entry { return &t.byHash[Caller()>>(32-hashBits)] }

// Lane returns the lane of the goroutines that have this entry.
func (e *Entry) Lane() uint32 { return e.lane.Load() }

// Move gives an entry a random lane. That writes to memory which all callers read.
func (t *Table) Move(e *Entry) { e.lane.Store(rand.Uint32N(t.count)) }
