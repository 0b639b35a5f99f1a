package baseline

import (
	"github.com/forkbatch/forkbatch/internal/core/hdt"
)

// Graph is a lock around the graph's core. The methods that it inherits
// unlocked are for the check, which runs alone.
type Graph struct {
	*hdt.Graph
	shared bool // the lock is rw, which queries share, and not mu
	mu     Mutex
	rw     RWMutex
}

// NewGraph puts a sync.RWMutex around core if shared is true, and a sync.Mutex otherwise.
func NewGraph(core *hdt.Graph, shared bool) *Graph { return &Graph{Graph: core, shared: shared} }

func (g *Graph) update(apply func(*hdt.Graph, int, int) bool, u, v int) bool {
	if g.shared {
		g.rw.Lock()
		defer g.rw.Unlock()
	} else {
		g.mu.Lock()
		defer g.mu.Unlock()
	}
	return apply(g.Graph, u, v)
}

// AddEdge adds an edge under the lock.
func (g *Graph) AddEdge(u, v int) bool { return g.update((*hdt.Graph).AddEdge, u, v) }

// RemoveEdge removes an edge under the lock.
func (g *Graph) RemoveEdge(u, v int) bool { return g.update((*hdt.Graph).RemoveEdge, u, v) }

// Connected asks under the lock.
func (g *Graph) Connected(u, v int) bool {
	if g.shared {
		g.rw.RLock()
		defer g.rw.RUnlock()
	} else {
		g.mu.Lock()
		defer g.mu.Unlock()
	}
	return g.Graph.Connected(u, v)
}
