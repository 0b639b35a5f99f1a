package staticpram

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func takes(seconds int) { time.Sleep(time.Duration(seconds) * time.Second) }

// A bubble's clock moves only during sleeps, so these programs' work and span are exact.
func TestProfile_KnownPrograms(t *testing.T) {
	for name, c := range map[string]struct {
		program    func(*Proc)
		work, span float64
	}{
		"even": {func(*Proc) { takes(2) }, 8, 2},
		"a different longest in each superstep": {func(p *Proc) {
			for step := range 5 {
				takes(1 + (p.ID()+step)%4)
				p.Sync()
			}
		}, 50, 20},
		"two pairs": {func(p *Proc) {
			for step := range 3 {
				takes([][]int{{5, 1, 1, 1}, {1, 1, 1, 6}, {1, 2, 1, 1}}[step][p.ID()])
				p.SyncWith(p.ID() ^ 1)
			}
		}, 22, 8},
	} {
		synctest.Test(t, func(t *testing.T) {
			got := Profile(4, c.program)
			require.Equal(t, []float64{c.work, c.span}, []float64{got.Work.Seconds(), got.Span.Seconds()}, name)
			require.Greater(t, got.BurdenedSpan, got.Span)
			start := time.Now()
			Run(4, c.program)
			require.Equal(t, got.Span, time.Since(start), name)
			_, high := got.Speedup(64)
			require.InDelta(t, c.work/c.span, high, 1e-9)
		})
	}
}

func TestProfile_AwaitFollowsItsNotify(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var asked, answered atomic.Bool
		got := Profile(2, func(p *Proc) {
			if p.ID() == 0 {
				asked.Store(true)
				p.Notify()
				p.Await(answered.Load)
				takes(2)
				return
			}
			p.Await(asked.Load)
			takes(3)
			answered.Store(true)
			p.Notify()
			takes(1) // beside the other's last two seconds
			p.Notify()
		})
		require.Equal(t, 5*time.Second, got.Span)
	})
}

func TestProfile_DoesNotHang(t *testing.T) {
	profile := func(first func()) func() {
		return func() {
			Profile(3, func(p *Proc) {
				if p.ID() == 1 {
					first()
					return
				}
				p.Sync()
			})
		}
	}
	testkit.Misuse{
		"planted":         profile(func() { panic("planted") }),
		"deadlock":        profile(func() {}),
		"Profile needs":   func() { Profile(0, func(*Proc) {}) },
		"at least 1 core": func() { Cost{}.Speedup(0) },
	}.Check(t)
}
