package forkbatch

import (
	"context"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
	"github.com/forkbatch/forkbatch/wsruntime"
)

const soakSize = 2000

// soaked is one of each structure. Every call leaves them within a bounded size.
type soaked struct {
	queue *pq.Queue[int]
	keyed *pq.Keyed[int, int]
	delay *pq.Delay[int]
	graph *graph.Graph
	named *graph.Named[int]
	index *ordered.Map[int, int]
	table *batch.ReadOptimized[map[int]int]
}

func (s soaked) call(t *testing.T) {
	u, n := rand.IntN(soakSize), rand.Int()
	v := (u + 1 + rand.IntN(4)) % soakSize
	switch dice := rand.IntN(300); {
	case dice == 0:
		wsruntime.Run(func(w *wsruntime.Worker) { wsruntime.Sort(w, rand.Perm(soakSize)) })
	case dice == 1:
		assert.NoError(t, s.queue.PushAll(s.queue.PopN(2*u)))
	case dice == 2:
		s.graph.Apply(slices.Repeat([]graph.Op{{U: u, V: v}, {Kind: graph.OpAddEdge, U: u, V: v}}, 50))
	case dice < 50:
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(u)*time.Microsecond/10)
		if _, err := s.queue.Pop(ctx); err == nil {
			assert.NoError(t, s.queue.Push(n))
		}
		cancel()
	case dice < 70:
		assert.NoError(t, s.keyed.Set(u, n))
	case dice < 80:
		s.keyed.TryPop()
	case dice < 105:
		s.graph.AddEdge(u, v)
	case dice < 130:
		s.graph.RemoveEdge(u, v)
	case dice < 170:
		s.graph.Connected(u, v)
	case dice < 175:
		s.table.Update(func(m map[int]int) { m[u] = -u })
	case dice < 200:
		s.table.Read(func(m map[int]int) { assert.Contains(t, []int{0, -u}, m[u]) })
	case dice < 205:
		assert.NoError(t, s.delay.Set(u, time.Now().Add(time.Duration(v)*time.Microsecond)))
	case dice < 210:
		s.delay.TryPop()
	case dice < 220:
		s.named.Link(u, v)
	case dice < 225:
		s.named.RemoveVertex(u)
	case dice < 245:
		s.post(u, v)
	default:
		s.callIndex(t, u, v)
	}
}

func (s soaked) post(u, v int) {
	switch rand.IntN(7) {
	case 0:
		s.graph.PostAddEdge(u, v)
	case 1:
		s.graph.PostRemoveEdge(u, v)
	case 2:
		s.named.PostAddEdge(u, v)
	case 3:
		s.named.PostRemoveEdge(u, v)
	case 4:
		s.index.PostSet(u, u)
	case 5:
		s.index.PostDelete(u)
	default:
		s.index.PostUpdate(u, func(_ int, found bool) (int, bool) { return u, !found })
	}
}

// flood makes nothing but posts and pushes, so that logs fill and the queue posts too.
func (s soaked) flood(t *testing.T, clients int) {
	const pushes = 2048
	testkit.Together(clients, func(int) {
		for range pushes / clients {
			u := rand.IntN(soakSize)
			s.post(u, (u+1+rand.IntN(4))%soakSize)
			assert.NoError(t, s.queue.Push(rand.Int()))
		}
	})
	require.Len(t, s.queue.PopN(pushes), pushes)
}

func (s soaked) callIndex(t *testing.T, u, v int) {
	switch dice := rand.IntN(50); {
	case dice == 0:
		keys := rand.Perm(u / 4)
		s.index.SetAll(keys, keys)
	case dice == 1:
		s.index.DeleteRange(u, u+100)
	case dice == 2:
		s.index.Clone().Set(u, -1)
	case dice < 10:
		for key, value := range s.index.Range(u, u+20) {
			assert.Equal(t, key, value)
		}
	case dice < 35:
		s.index.Set(u, u)
	default:
		s.index.Delete(v)
	}
}

// TestSoak mixes every kind of call in waves of short-lived goroutines, for the duration in FORKBATCH_SOAK
// or else for a few waves, and checks that memory stays flat.
func TestSoak(t *testing.T) {
	var length time.Duration
	if text := os.Getenv("FORKBATCH_SOAK"); text != "" {
		var err error
		length, err = time.ParseDuration(text)
		require.NoError(t, err)
	}
	var all []soaked
	for _, mode := range []batch.Mode{batch.Auto, batch.Sequential, batch.Static, batch.Dynamic} {
		o := batch.WithMode(mode)
		s := soaked{
			pq.New[int](o), pq.NewKeyed[int, int](o), pq.NewDelay[int](), graph.New(soakSize, o), graph.NewNamed[int](o),
			ordered.New[int, int](o), batch.NewReadOptimized(map[int]int{}),
		}
		require.NoError(t, s.queue.PushAll(rand.Perm(2*soakSize)))
		all = append(all, s)
	}
	var live []int64
	for start := time.Now(); len(live) < 4 || time.Since(start) < length; {
		for _, s := range all {
			clients := 1 << rand.IntN(10)
			s.flood(t, clients)
			testkit.Together(clients, func(int) {
				for range 8192 / clients {
					s.call(t)
				}
			})
			require.Equal(t, 2*soakSize, s.queue.Len())
		}
		live = append(live, testkit.LiveBytes())
	}
	half := len(live) / 2
	early, late := slices.Max(live[:half]), slices.Max(live[half:])
	t.Logf("%d waves: at most %d bytes in the first half, and %d in the second", len(live), early, late)
	require.Less(t, late, early+2<<20)
	goleak.VerifyNone(t)
}
