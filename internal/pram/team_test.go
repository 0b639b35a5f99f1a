package pram

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/atomic"
)

func TestTeam_CountersWrap(t *testing.T) {
	for _, start := range []uint32{math.MaxInt32 - 7, math.MaxUint32 - 7} {
		team := NewTeam(3)
		team.arrived.Store(start)
		for id := range team.members {
			stepsWith := make([]atomic.Uint32, 3)
			for j := range stepsWith {
				stepsWith[j].Store(start)
			}
			team.members[id].goal = start
			team.members[id].stepsWith.Store(&stepsWith)
		}
		var step [3]int
		program := func(m *Member) {
			for i := range 20 {
				step[m.ID()] = i
				m.Sync()
				assert.Equal(t, [3]int{i, i, i}, step)
				m.SyncWith([]int{0, 1, 2})
			}
		}
		for range 2 {
			team.Run(program, func() bool {
				for id := 1; id < team.Size(); id++ {
					go team.Play(id, program)
				}
				return false
			})
			assert.Equal(t, [3]int{19, 19, 19}, step)
			step = [3]int{}
		}
	}
}
