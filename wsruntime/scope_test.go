package wsruntime

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func scope(ctx context.Context, p *Pool, body func(w *Worker, g *Group)) (err error) {
	p.Run(func(w *Worker) { err = Scope(ctx, w, func(g *Group) error { body(w, g); return nil }) })
	return err
}

func TestScope_RunsEveryTaskExactlyOnce(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		var ran atomic.Int32
		leaf := func(*Worker) error { ran.Inc(); return nil }
		require.NoError(t, scope(t.Context(), p, func(w *Worker, g *Group) {
			for range 3000 {
				g.Go(w, func(w *Worker) error { g.Go(w, leaf); return leaf(w) })
			}
			For(w, 0, 1000, func(w *Worker, lo, hi int) {
				for range hi - lo {
					g.Go(w, leaf)
				}
			})
			w.Join(func(w *Worker) { g.Go(w, leaf) }, func(w *Worker) { g.Go(w, leaf) })
		}))
		require.EqualValues(t, 7002, ran.Load())
	})
}

func TestScope_AChainKeepsTheStackBounded(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		left := testkit.Scale(5000)
		require.NoError(t, scope(t.Context(), p, func(w *Worker, g *Group) {
			var link func(w *Worker) error
			link = func(w *Worker) error {
				if left%100 == 0 {
					assert.Less(t, stackDepth(), 1000)
				}
				if left--; left > 0 {
					g.Go(w, link)
					runtime.Gosched()
				}
				return nil
			}
			g.Go(w, link)
		}))
		require.Zero(t, left)
	})
}

// Each task is stolen from the last, so the workers' stacks fill up and others must take their places.
func TestScope_AChainStaysParallel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, left := time.Now(), 1000
		require.NoError(t, scope(t.Context(), NewPool(4), func(w *Worker, g *Group) {
			var link func(w *Worker) error
			link = func(w *Worker) error {
				assert.Less(t, stackDepth(), 1000)
				if left--; left > 0 {
					g.Go(w, link)
				}
				time.Sleep(time.Second)
				return nil
			}
			g.Go(w, link)
		}))
		require.InDelta(t, 250, time.Since(start).Seconds(), 50)
	})
}

func TestScope_FirstErrorCancelsTheRest(t *testing.T) {
	first := errors.New("first")
	err := scope(t.Context(), NewPool(2), func(w *Worker, g *Group) {
		g.Go(w, func(*Worker) error { return first })
		<-g.Context().Done()
		require.Equal(t, first, context.Cause(g.Context()))
		g.Go(w, func(*Worker) error { t.Error("ran after the error"); return errors.New("second") })
	})
	require.Equal(t, first, err)
}

func TestScope_ContextSkipsTasksThatHaveNotStarted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := scope(ctx, NewPool(1), func(w *Worker, g *Group) {
		g.Go(w, func(*Worker) error { t.Error("ran after the cancellation"); return nil })
		cancel()
	})
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorIs(t, scope(ctx, NewPool(1), func(*Worker, *Group) { t.Error("body ran") }), context.Canceled)
}

func TestScope_FailureCancelsAndReachesTheCaller(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		e := testkit.Watch(func() {
			_ = scope(t.Context(), NewPool(2), func(w *Worker, g *Group) {
				g.Go(w, func(*Worker) error { failure.Raise(); return nil })
				<-g.Context().Done()
			})
		})
		require.Contains(t, e.Message, failure.Message)
	})
}
