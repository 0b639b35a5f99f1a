package experiment

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestReadCoreTime(t *testing.T) {
	proc := fstest.MapFS{
		"stat":      {Data: []byte("cpu  100 1 20 800 30 2 3 44 9 9\ncpu0 1 1 1 1 1 1 1 1 1 1\n")},
		"self/stat": {Data: []byte("7 (a ) b) S 1 7 7 0 -1 4194304 90 0 0 0 60 5 999 999 20 0\n")},
	}
	assert.Equal(t, coreTime{total: 1000, idle: 830, own: 65}, readCoreTime(proc))
	proc["stat"].Data = []byte("cpu 1 2 3 4\ncpu0 1 2 3 4\n")
	assert.Zero(t, readCoreTime(proc))
	assert.Zero(t, readCoreTime(fstest.MapFS{}))
}

func TestOthersShare(t *testing.T) {
	before := coreTime{total: 1000, idle: 900, own: 50}
	assert.InDelta(t, 0.3, othersShare(before, coreTime{2000, 1100, 550}), 1e-9)
	assert.Zero(t, othersShare(before, coreTime{2000, 1100, 860}), "rounding gave this process more than was used")
	assert.Zero(t, othersShare(before, coreTime{1010, 900, 50}), "too short to tell")
	assert.Zero(t, othersShare(coreTime{}, before), "the first reading failed")
}
