package hdt

import "github.com/forkbatch/forkbatch/wsruntime"

// Dynamic is Apply with its first step as a parallel loop, which thieves split as they arrive.
func (g *Graph) Dynamic(w *wsruntime.Worker, ops []Op, out []bool) {
	g.Runner.Dynamic(w, func() { g.MustApply(ops, out) })
}
