package baseline

import (
	"github.com/forkbatch/forkbatch/internal/core/conn"
)

// Graph is a lock around the graph's core. The methods that it inherits
// unlocked are for the check, which runs alone.
type Graph struct {
	*conn.Graph
	lock eitherLock
}

// NewGraph puts a sync.RWMutex around core if shared is true, and a sync.Mutex otherwise.
func NewGraph(core *conn.Graph, shared bool) *Graph { return &Graph{core, eitherLock{shared: shared}} }

// AddEdge adds an edge under the lock.
func (g *Graph) AddEdge(u, v int) bool {
	g.lock.beginUpdate()
	defer g.lock.endUpdate()
	return g.Graph.AddEdge(u, v)
}

// RemoveEdge removes an edge under the lock.
func (g *Graph) RemoveEdge(u, v int) bool {
	g.lock.beginUpdate()
	defer g.lock.endUpdate()
	return g.Graph.RemoveEdge(u, v)
}

// Connected asks under the lock.
func (g *Graph) Connected(u, v int) bool {
	g.lock.beginRead()
	defer g.lock.endRead()
	return g.Graph.Connected(u, v)
}
