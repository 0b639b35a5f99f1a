package graph

import (
	"fmt"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// PostAddEdge is [Graph.AddEdge] without the wait and the answer. Use it in a parallel loop, where it is faster: posts are
// applied later, thousands at a time and in parallel. Nobody can tell, since every call that could see a post has it applied
// first. In Auto, HasEdge waits only for posts on its own edge. Any other call waits for them all, so posts gain little if such
// calls come between them.
//
// It panics if a vertex is out of range. A post cannot be refused later, so one that passes the limit on edges breaks the
// graph, and every later call panics. As with [Graph.Apply], a component that posts split and join again may keep its
// representative, where single calls would have changed that.
func (g *Graph) PostAddEdge(u, v int) { g.post(g.on(postAddEdge, u, v)) }

// PostRemoveEdge is [Graph.RemoveEdge] without the wait and the answer; see [Graph.PostAddEdge].
func (g *Graph) PostRemoveEdge(u, v int) { g.post(g.on(postRemoveEdge, u, v)) }

func (g *Graph) post(r request) { g.combiner.PostOn(r.edgeKey(), r) }

// edgeKey identifies r's edge, whichever end comes first.
func (r request) edgeKey() uint64 { return uint64(min(int64(r.u), r.v)<<32 | max(int64(r.u), r.v)) }

// postAddVertex is AddVertex without the wait, for a caller beside whom nobody else adds a vertex.
func (g *Graph) postAddVertex() int {
	if g.state.vertices.Load() == conn.MaxVertices {
		panic(errTooManyVertices)
	}
	// A read of an edge at the new vertex must not pass this post, so it has no key.
	g.combiner.Post(request{kind: postAddVertex})
	return int(g.state.vertices.Inc() - 1)
}

var (
	errTooManyVertices = fmt.Sprintf("graph: AddVertex beyond the limit of %d vertices", conn.MaxVertices)
	errPostBeyondLimit = "graph: a posted edge " + conn.ErrFull.Error()
)

// PostAddEdge is [Named.AddEdge] without the wait and the answer; see [Graph.PostAddEdge]. It does wait if a or b is a
// new name, and while another call adds or removes a name.
func (g *Named[K]) PostAddEdge(a, b K) {
	g.making(a, b, (*Graph).postAddVertex, func(_ *names[K], u, v int) { g.graph.PostAddEdge(u, v) })
}

// PostRemoveEdge is [Named.RemoveEdge] without the wait and the answer; see [Graph.PostAddEdge].
func (g *Named[K]) PostRemoveEdge(a, b K) {
	g.with(a, b, func(_ *names[K], u, v int) { g.graph.PostRemoveEdge(u, v) })
}

// postsPerBlock is the posts that one task turns into operations. That takes about as long as a steal.
const postsPerBlock = 1024

// applyPosts applies a batch, if all its requests are posts, and reports whether they were. They may have come as ordinary
// calls, and then share their batch with others.
func (s *state) applyPosts(loop batch.Loop, p *picking, in []request) bool {
	p.ops, p.answers = scratch.Resize(p.ops, len(in)), scratch.Resize(p.answers, len(in))
	var mixed atomic.Bool
	var newVertices atomic.Int32
	par.Blocks(loop, len(in), postsPerBlock, func(_, lo, hi int) {
		vertices := int32(0)
		for i, r := range in[lo:hi] {
			p.ops[lo+i] = conn.Op{Kind: conn.OpAddEdge + conn.Kind(r.kind-postAddEdge), U: int(r.u), V: int(r.v)}
			if r.kind == postAddVertex {
				p.ops[lo+i].Kind = conn.OpAddEdge // which adds a loop, and so does nothing
				vertices++
			} else if !r.kind.isPost() {
				mixed.Store(true)
			}
		}
		newVertices.Add(vertices)
	})
	if mixed.Load() {
		return false
	}
	// A new vertex changes no earlier operation, so all of them can come first.
	for range newVertices.Load() {
		s.core.AddVertex()
	}
	if conn.Apply(s.core, loop, p.ops, p.answers) != nil {
		panic(errPostBeyondLimit)
	}
	return true
}
