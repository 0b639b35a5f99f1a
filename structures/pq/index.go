package pq

// index finds a key's slot. It is a hash table with linear probing, whose cells hold no keys. Beside a Go map it
// hashes a key once for its whole stay, and takes one cache miss for a lookup that fails.
type index struct {
	cells []cell // a power of two of them, enough for cellsFor
}

// cell is a key's hash, and its slot plus one. The zero value is empty.
type cell struct{ hash, slot uint32 }

// cellsFor leaves half the cells empty, or three quarters while they fit the cache. There the cost of a probe is its
// mispredicted branches.
func cellsFor(keys int) int { return 2*keys + min(2*keys, 1<<14) }

// newIndex returns an index with room for n keys.
func newIndex(n int) index {
	size := 8
	for size < cellsFor(n) {
		size *= 2
	}
	return index{make([]cell, size)}
}

func (x index) mask() uint32 { return uint32(len(x.cells) - 1) }

// add takes the number of keys that there will then be.
func (x *index) add(hash uint32, slot, keys int) {
	if cellsFor(keys) > len(x.cells) {
		x.grow(keys)
	}
	x.place(cell{hash, uint32(slot + 1)})
}

func (x *index) grow(keys int) {
	old := x.cells
	*x = newIndex(keys)
	for _, c := range old {
		if c.slot != 0 {
			x.place(c)
		}
	}
}

func (x index) place(c cell) {
	i := c.hash & x.mask()
	for x.cells[i].slot != 0 {
		i = (i + 1) & x.mask()
	}
	x.cells[i] = c
}

// remove closes the gap that it makes, so churn leaves no tombstones.
func (x index) remove(hash uint32, slot int) {
	gap, mask := hash&x.mask(), x.mask()
	for x.cells[gap].slot != uint32(slot+1) {
		gap = (gap + 1) & mask
	}
	for i := (gap + 1) & mask; x.cells[i].slot != 0; i = (i + 1) & mask {
		if (i-x.cells[i].hash)&mask >= (i-gap)&mask {
			x.cells[gap], gap = x.cells[i], i
		}
	}
	x.cells[gap] = cell{}
}
