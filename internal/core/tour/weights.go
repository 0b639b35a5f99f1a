package tour

// weights is the weights of the vertices, and their sum under each block. A forest has none until a vertex gets one.
type weights struct {
	own  []int64 // by vertex
	sums []int64 // by block
}

// AddWeight adds delta to the weight of v.
func (f *Forest) AddWeight(v int32, delta int64) {
	if f.weights == nil {
		f.weights = &weights{make([]int64, len(f.marked)), make([]int64, len(f.parent))}
	}
	f.weights.own[v] += delta
	if !f.Isolated(v) {
		f.addToSums(f.leaves[0][v], delta)
	}
}

// Weight returns the weight of v.
func (f *Forest) Weight(v int32) int64 {
	if f.weights == nil {
		return 0
	}
	return f.weights.own[v]
}

// TreeWeight returns the sum of the weights in v's tree.
func (f *Forest) TreeWeight(v int32) int64 {
	if f.weights == nil || f.Isolated(v) {
		return f.Weight(v)
	}
	return f.weights.sums[f.Tree(v)]
}

// addToSums adds delta to the sums of b and its ancestors.
func (f *Forest) addToSums(b block, delta int64) {
	for ; f.parent[b] != b; b = f.parent[b] {
		f.weights.sums[b] += delta
	}
	f.weights.sums[b] += delta
}

// weigh returns the sum of the weights in slots that belong in a block of the given height.
func (w *weights) weigh(height uint8, slots []uint32) (sum int64) {
	for _, slot := range slots {
		if height > 0 {
			sum += w.sums[slot]
		} else if slot&arcKind == 0 {
			sum += w.own[slot>>idShift]
		}
	}
	return sum
}

// reweigh recomputes the sum of b, if the forest has weights.
func (f *Forest) reweigh(b block) {
	if f.weights != nil {
		f.weights.sums[b] = f.weights.weigh(f.headers[b].height, f.slotsOf(b))
	}
}
