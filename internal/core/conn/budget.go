package conn

import (
	"github.com/forkbatch/forkbatch/internal/core/hdt"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/ranked"
)

const (
	// allowance is the work that an update earns the fast form: about what a link or a cut costs the bounded one.
	allowance = 400
	// savings is how much allowance can be saved for a bad spell, in rebuildings of the fast form. Converting the
	// graph costs about as much.
	savings = 8
	// lifetime is the work after which the fast form's ranks could overflow.
	lifetime = 1 << 53
	// The bounded form lasts for firstStay times as many updates as it has vertices and edges. That doubles, up to
	// longestStay, for as long as the fast form does not last as many.
	firstStay   = 2
	longestStay = 32
)

// budget decides when the graph changes its form.
type budget struct {
	allowed  int64 // in the fast form: the work that it may have done by now
	updates  int64 // since the form changed
	reviewAt int64
	stay     int64
	peak     int // in the bounded form: the most edges so far, whose memory it still holds
}

func (g *Graph) size() int64 { return int64(g.NumVertices()) + int64(g.NumEdges()) }

// account follows some updates. Most have no more to do than to be counted.
func (g *Graph) account(loop par.Loop, updates int) {
	g.updates += int64(updates)
	if g.updates >= g.reviewAt || g.fast != nil && g.fast.Work > g.allowed {
		g.review(loop)
	}
}

// reviewGap is the updates between two reviews, unless the fast form seems to have overspent.
const reviewGap = 16

func (g *Graph) review(loop par.Loop) {
	earned := allowance * (g.updates - g.reviewAt + reviewGap)
	g.reviewAt = g.updates + reviewGap
	if f := g.fast; f != nil {
		g.allowed = min(g.allowed+earned, f.Work+savings*f.RebuildWork())
		if f.Work > min(g.allowed, lifetime) {
			g.becomeBounded()
		}
		return
	}
	g.peak = max(g.peak, g.NumEdges())
	if g.updates > g.stay*g.size() || int64(g.peak) > 2*g.size() {
		g.becomeFast(loop)
	}
}

func (g *Graph) becomeBounded() {
	if g.stay == 0 || g.updates > g.stay*g.size() {
		g.stay = firstStay
	} else {
		g.stay = min(2*g.stay, longestStay)
	}
	g.form, g.fast = hdt.Load(g.NumVertices(), g.Edges(), g.roots()), nil
	g.updates, g.reviewAt, g.peak = 0, reviewGap, 0
}

func (g *Graph) becomeFast(loop par.Loop) {
	g.useFast(ranked.Load(loop, g.NumVertices(), g.Edges(), g.roots()))
}

func (g *Graph) useFast(f *ranked.Forest) {
	g.form, g.fast = f, f
	g.updates, g.reviewAt, g.allowed = 0, reviewGap, f.Work+savings*f.RebuildWork()
}
