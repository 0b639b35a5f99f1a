package ranked

import "slices"

// side is one of the two breadth-first searches that follow the removal of an edge to a parent. One starts from the
// orphan, and the other from its former parent.
type side struct {
	visits []visit
	next   int // the index of the first visit whose neighbours have not been examined
	work   int
}

// visit is a vertex that a side has reached.
type visit struct {
	vertex
	from int32 // the index of the visit from which it was reached, or -1 for the side's start
}

const (
	orphanSide = 0
	parentSide = 1
	// orphanWorkPerParentWork is the work that the orphan's side does for each step of the parent's side. The orphan's
	// side is nearly always the one that ends the search, so a smaller value wastes more work on the parent's side. A
	// larger one wastes more when the parent's side is the small piece of a split.
	orphanWorkPerParentWork = 3
)

// mark returns the temporary label of a vertex that side s has reached, in its visit with the given index. The low bit
// holds the side and the rest the index. The complement makes it negative, unlike any component's label. The methods
// side and visit decode it.
func mark(s, visit int) label { return ^label(2*visit + s) }

func (l label) side() int  { return int(^l % 2) }
func (l label) visit() int { return int(^l / 2) }

// adopt finds a parent for an orphan. If the component has split instead, adopt gives one piece a new label, and makes
// the orphan the root of its piece.
//
// If former is not 0, a second search starts from that former parent, so that a split costs work in proportion to the
// smaller piece. That is correct only if there is no other orphan, so a batch passes 0.
func (f *Forest) adopt(orphan, former vertex) {
	old := f.labels[orphan]
	for s, start := range [2]vertex{orphan, former} {
		f.sides[s].visits = f.sides[s].visits[:0]
		f.sides[s].next, f.sides[s].work = 0, 0
		if start != 0 {
			f.sides[s].visits = append(f.sides[s].visits, visit{start, -1})
			f.labels[start] = mark(s, 0)
		}
	}
	ended, joined := f.search(old, former != 0)

	labels := [2]label{old, old}
	if !joined {
		// The side that has no vertex left to visit has visited a whole component, which gets the new label. If that is
		// the parent's side, it contains the old root, and the orphan becomes the root of the rest.
		whole := &f.components[old]
		piece := component{int32(len(f.sides[ended].visits)), orphan}
		if ended == parentSide {
			piece.root, whole.root = whole.root, orphan
		}
		whole.size -= piece.size
		labels[ended] = f.newLabel(piece)
		if f.rings != nil {
			f.splitRing(f.sides[ended].visits)
		}
		if f.weights != nil {
			f.weights.move(f.weights.sum(f.sides[ended].visits), old, labels[ended])
		}
	}
	// Replace the marks with real labels.
	for s := range f.sides {
		side := &f.sides[s]
		for _, v := range side.visits {
			f.labels[v.vertex] = labels[s]
		}
		f.Work += int64(side.work)
	}
	if joined {
		f.reattach(f.path)
	}
}

// search advances the orphan's side, and the parent's side too if both is set, over the vertices labelled within. If a
// side has no vertex left to visit, search returns that side and false. If it finds a path from the orphan to a vertex
// that is not the orphan's descendant, it leaves the path in f.path and returns true.
func (f *Forest) search(within label, both bool) (ended int, joined bool) {
	own, other := &f.sides[orphanSide], &f.sides[parentSide]
	rank, root := f.nodes[own.visits[0].vertex].rank, f.components[within].root
	for {
		if own.next == len(own.visits) {
			return orphanSide, false
		}
		s, side := orphanSide, own
		if both {
			if other.next == len(other.visits) {
				return parentSide, false
			}
			if orphanWorkPerParentWork*f.workAfter(other) < f.workAfter(own) {
				s, side = parentSide, other
			}
		}
		at := side.next
		slots := f.slots(side.visits[at].vertex)
		side.next++
		side.work += workPerVisit
		for _, w := range slots {
			side.work++
			switch l := f.labels[w]; {
			case l == within && s == orphanSide && (f.nodes[w].rank < rank || w == root):
				// w cannot be a descendant of the orphan.
				f.path = append(f.pathTo(at), w)
				return s, true
			case l == within:
				f.labels[w] = mark(s, len(side.visits))
				side.visits = append(side.visits, visit{w, int32(at)})
			case l < 0 && l.side() != s:
				// The sides have met, so together they give a path from the orphan to its former parent.
				var ends [2]int
				ends[s], ends[l.side()] = at, l.visit()
				f.path = other.appendPathBack(ends[parentSide], f.pathTo(ends[orphanSide]))
				return s, true
			}
		}
	}
}

// workAfter estimates a side's work after it has examined its next vertex. Comparing the sides by this keeps one from
// starting on a vertex of high degree while the other could finish cheaply.
func (f *Forest) workAfter(s *side) int { return s.work + int(f.nodes[s.visits[s.next].vertex].degree) }

// pathTo returns the path from the orphan to the visit of its side with the given index. It reuses f.path's memory.
func (f *Forest) pathTo(at int) []vertex {
	path := f.sides[orphanSide].appendPathBack(at, f.path[:0])
	slices.Reverse(path)
	return path
}

// appendPathBack appends to path the vertices from the visit with the given index back to the side's start.
func (s *side) appendPathBack(at int, path []vertex) []vertex {
	for ; at >= 0; at = int(s.visits[at].from) {
		path = append(path, s.visits[at].vertex)
	}
	return path
}

// reattach takes a path that starts at an orphan, and finds its first vertex that has a lower rank than the orphan or
// is the root. It makes the path as far as that vertex a chain of parents, and reports whether there was such a vertex.
func (f *Forest) reattach(path []vertex) bool {
	rank, root := f.nodes[path[0]].rank, f.components[f.labels[path[0]]].root
	end := slices.IndexFunc(path, func(v vertex) bool { return f.nodes[v].rank < rank || v == root })
	if end > 0 {
		f.chain(path[:end+1])
	}
	return end > 0
}

// linkPath makes each vertex of a path the child of the next, and lowers ranks so that they fall along the path. It spaces them
// evenly between the rank of the first vertex and endRank, if there are enough ranks between those. It leaves the last vertex
// alone.
func (f *Forest) linkPath(path []vertex, endRank int64) {
	last := len(path) - 1
	rank := f.nodes[path[0]].rank
	step := (rank - endRank) / int64(last)
	if step < 1 {
		step = rankGap
	}
	for i, v := range path[:last] {
		n := &f.nodes[v]
		n.parent = path[i+1]
		n.rank = min(n.rank, rank)
		rank = n.rank - step
	}
}

// chain makes a path a chain of parents. The last vertex must not be a descendant of any other vertex of the path.
func (f *Forest) chain(path []vertex) {
	last := len(path) - 1
	f.linkPath(path, f.nodes[path[last]].rank)
	// If the last vertex no longer has a lower rank than its new child, lower it, and then its ancestors as far as
	// needed.
	for child := &f.nodes[path[last-1]]; child.parent != 0 && f.nodes[child.parent].rank >= child.rank; {
		parent := &f.nodes[child.parent]
		parent.rank = child.rank - rankGap
		child = parent
		f.Work += workPerVisit
	}
}

// makeRoot makes v the root of its component, by reversing the chain of parents from v to the present root.
func (f *Forest) makeRoot(v vertex) {
	path := f.path[:0]
	for x := v; x != 0; x = f.nodes[x].parent {
		path = append(path, x)
	}
	if len(path) > 1 {
		f.Work += int64(workPerVisit * len(path))
		f.nodes[v].parent, f.components[f.labels[v]].root = 0, v
		slices.Reverse(path)
		f.chain(path)
	}
}
