package hdt

import "github.com/forkbatch/forkbatch/staticpram"

// Static is Apply with its first step as one superstep, in which each member takes an equal share
// of the operations. With one query a member, that is the paper's read-optimized structure. Every
// member calls it, and member 0's slices are the batch.
func (g *Graph) Static(p *staticpram.Proc, ops []Op, out []bool) {
	g.Runner.Static(p, func() { g.MustApply(ops, out) })
}
