package ranked

import "slices"

// side is a breadth-first search, from an orphan or from the parent that it lost.
type side struct {
	visits []visit
	next   int // the visit whose neighbours come next
	work   int
}

type visit struct {
	vertex
	from int32 // the visit that found it, or -1
}

const (
	orphanSide = 0
	parentSide = 1
	// bias is the work that the orphan's side does for each step of the other. It nearly always decides.
	bias = 3
)

// mark is the label of a vertex that a side has visited.
func mark(s, visit int) label { return ^label(2*visit + s) }

func (l label) side() int  { return int(^l % 2) }
func (l label) visit() int { return int(^l / 2) }

// adopt finds a parent for an orphan, or else makes it the root of a component.
//
// Its former parent searches too, so that the work is in proportion to the smaller side. That is only sound if there
// is no other orphan, so former is 0 in a batch.
func (f *Forest) adopt(orphan, former vertex) {
	old := f.labels[orphan]
	for s, start := range [2]vertex{orphan, former} {
		f.sides[s].visits, f.sides[s].next, f.sides[s].work = f.sides[s].visits[:0], 0, 0
		if start != 0 {
			f.sides[s].visits, f.labels[start] = append(f.sides[s].visits, visit{start, -1}), mark(s, 0)
		}
	}
	ended, joined := f.search(old, former != 0)

	labels := [2]label{old, old}
	if !joined {
		// The side that ran out is a whole component.
		whole := &f.components[old]
		part := component{int32(len(f.sides[ended].visits)), orphan}
		if ended == parentSide {
			part.root, whole.root = whole.root, orphan
		}
		whole.size -= part.size
		labels[ended] = f.newLabel(part)
	}
	for s := range f.sides {
		side := &f.sides[s]
		for _, v := range side.visits {
			f.labels[v.vertex] = labels[s]
		}
		f.Work += int64(side.work)
		side.visits = keep(side.visits, len(f.nodes))
	}
	if joined {
		f.reattach(f.path)
	}
}

// search goes on until a side runs out, and returns that. Or else it finds a way from the orphan to a vertex that is
// not below it, and leaves that in f.path.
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
			if bias*f.workAfter(other) < f.workAfter(own) {
				s, side = parentSide, other
			}
		}
		at := side.next
		slots := f.slots(side.visits[at].vertex)
		side.next++
		side.work += visitWork
		for _, w := range slots {
			side.work++
			switch l := f.labels[w]; {
			case l == within && s == orphanSide && (f.nodes[w].rank < rank || w == root):
				f.path = append(f.wayTo(at), w)
				return s, true
			case l == within:
				f.labels[w] = mark(s, len(side.visits))
				side.visits = append(side.visits, visit{w, int32(at)})
			case l < 0 && l.side() != s:
				var ends [2]int
				ends[s], ends[l.side()] = at, l.visit()
				f.path = other.backFrom(ends[parentSide], f.wayTo(ends[orphanSide]))
				return s, true
			}
		}
	}
}

// workAfter returns about what a side will have done once it has taken its next vertex.
func (f *Forest) workAfter(s *side) int { return s.work + int(f.nodes[s.visits[s.next].vertex].degree) }

// wayTo returns the way from the orphan to one of its side's visits.
func (f *Forest) wayTo(at int) []vertex {
	way := f.sides[orphanSide].backFrom(at, f.path[:0])
	slices.Reverse(way)
	return way
}

// backFrom appends the vertices from a visit back to the side's start.
func (s *side) backFrom(at int, way []vertex) []vertex {
	for ; at >= 0; at = int(s.visits[at].from) {
		way = append(way, s.visits[at].vertex)
	}
	return way
}

// reattach makes a chain of parents of a path from an orphan, as far as the first vertex that is of lower rank or is
// the root. It reports whether there was one.
func (f *Forest) reattach(path []vertex) bool {
	rank, root := f.nodes[path[0]].rank, f.components[f.labels[path[0]]].root
	end := slices.IndexFunc(path, func(v vertex) bool { return f.nodes[v].rank < rank || v == root })
	if end > 0 {
		f.chain(path[:end+1])
	}
	return end > 0
}

// chain makes each vertex of a path the child of the next, by lowering ranks. The last must not be below any other.
func (f *Forest) chain(path []vertex) {
	last := len(path) - 1
	rank := f.nodes[path[0]].rank
	step := (rank - f.nodes[path[last]].rank) / int64(last)
	if step < 1 {
		step = rankGap
	}
	for i, v := range path[:last] {
		n := &f.nodes[v]
		n.parent, n.rank = path[i+1], min(n.rank, rank)
		rank = n.rank - step
	}
	// If there was no room above the last vertex, its ancestors make some.
	for child := &f.nodes[path[last-1]]; child.parent != 0 && f.nodes[child.parent].rank >= child.rank; {
		parent := &f.nodes[child.parent]
		parent.rank = child.rank - rankGap
		child = parent
		f.Work += visitWork
	}
}

// appoint makes v the root of its component.
func (f *Forest) appoint(v vertex) {
	path := f.path[:0]
	for x := v; x != 0; x = f.nodes[x].parent {
		path = append(path, x)
	}
	if len(path) > 1 {
		f.Work += int64(visitWork * len(path))
		f.nodes[v].parent, f.components[f.labels[v]].root = 0, v
		slices.Reverse(path)
		f.chain(path)
	}
}
