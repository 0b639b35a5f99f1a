package conn

import (
	"github.com/forkbatch/forkbatch/internal/core/hdt"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/ranked"
)

const (
	// allowancePerUpdate is the work that each update adds to the allowance. It is about what a link or a cut costs in
	// the bounded form. If it is larger, a graph remains in the fast form where that is the slower one. If it is
	// smaller, a graph leaves the fast form where that is the faster one.
	allowancePerUpdate = 400
	// maxSavedRebuilds caps the unused allowance, in multiples of the fast form's RebuildWork. A conversion costs about
	// as much as the cap. If it is larger, costly updates that follow many cheap ones run for longer before the graph
	// converts. If it is smaller, a few costly updates cause a conversion that costs more than they do.
	maxSavedRebuilds = 8
	// maxLifetimeWork is the work after which the graph leaves the fast form whatever its allowance. Ranks drift in
	// proportion to work, so with a much larger value they could overflow. A much smaller one causes needless
	// conversions.
	maxLifetimeWork = 1 << 53
	// firstStay and longestStay are the least and the greatest value of budget.stay. If they are smaller, a graph that
	// is always costly in the fast form spends more of its time on conversions. If they are larger, a graph whose
	// updates have become cheap waits longer in the slower, bounded form.
	firstStay   = 2
	longestStay = 32
)

// budget decides when the graph changes its form.
type budget struct {
	allowed  int64 // the value that the fast form's Work may reach, as of the last review
	updates  int64 // the updates since the last conversion
	reviewAt int64 // the value of updates at which the next review is due
	stay     int64 // the bounded form lasts for stay*size updates; 0 until the graph first takes that form
	peak     int   // the most edges that a review has seen in this bounded form, which still holds their memory
}

func (g *Graph) size() int64 { return int64(g.NumVertices()) + int64(g.NumEdges()) }

// account counts updates that have just been applied. It calls review if one is due, or if the fast form's work has
// exceeded what the last review allowed. Most calls only count.
func (g *Graph) account(loop par.Loop, updates int) {
	g.updates += int64(updates)
	if g.updates >= g.reviewAt || g.fast != nil && g.fast.Work > g.allowed {
		g.review(loop)
	}
}

// updatesPerReview is the number of updates between two regular reviews. If it is smaller, more updates bear the cost
// of a review. If it is larger, the bounded form notices later that it should convert.
const updatesPerReview = 16

// review converts the graph if its present form should end.
//
// In the fast form, it adds the allowance for the updates since the last review, and converts if the work still exceeds
// what is allowed. In the bounded form, it converts when the stay is over. It also converts when the graph has shrunk
// to under half of its peak, because the bounded form reuses the memory of removed edges but never frees it.
func (g *Graph) review(loop par.Loop) {
	sinceReview := g.updates - g.reviewAt + updatesPerReview
	earned := allowancePerUpdate * sinceReview
	g.reviewAt = g.updates + updatesPerReview
	if f := g.fast; f != nil {
		// The cap bounds the work of any run of updates, however many cheap updates came before it.
		g.allowed = min(g.allowed+earned, f.Work+maxSavedRebuilds*f.RebuildWork())
		if f.Work > min(g.allowed, maxLifetimeWork) {
			g.becomeBounded()
		}
		return
	}
	g.peak = max(g.peak, g.NumEdges())
	if g.updates > g.stay*g.size() || int64(g.peak) > 2*g.size() {
		g.becomeFast(loop)
	}
}

// becomeBounded converts the graph to the bounded form, and chooses how long it stays there. If the fast form lasted
// for no more updates than the last stay, trying it again was not worth the conversions, so the stay doubles, up to
// longestStay. Otherwise the stay starts again from firstStay.
func (g *Graph) becomeBounded() {
	if g.stay == 0 || g.updates > g.stay*g.size() {
		g.stay = firstStay
	} else {
		g.stay = min(2*g.stay, longestStay)
	}
	bounded := hdt.Load(g.NumVertices(), g.Edges(), g.roots())
	copyWeights(bounded, g.form, sameVertex)
	g.form, g.fast = bounded, nil
	g.updates, g.reviewAt, g.peak = 0, updatesPerReview, 0
}

// becomeFast converts the graph to the fast form.
func (g *Graph) becomeFast(loop par.Loop) {
	fast := ranked.Load(loop, g.NumVertices(), g.Edges(), g.roots())
	copyWeights(fast, g.form, sameVertex)
	g.useFast(fast)
}

func sameVertex(v int) int { return v }

// useFast makes f the graph's form, and gives it the largest allowance that can be saved.
func (g *Graph) useFast(f *ranked.Forest) {
	g.form, g.fast = f, f
	g.updates, g.reviewAt = 0, updatesPerReview
	g.allowed = f.Work + maxSavedRebuilds*f.RebuildWork()
}
