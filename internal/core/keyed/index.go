package keyed

// The index finds a key's slot. Its cells hold no keys, so beside a Go map it hashes a key once for its whole stay, takes
// one cache miss for a lookup that fails, and gives memory back.
//
// It is many small hash tables with linear probing, so that no call has to rehash more than a few thousand keys. The
// high bits of a hash choose the table, by Litwin's linear hashing: tables are split in turn as the keys grow in number,
// and merged again in the opposite order. The low bits choose the cell.

import "math/bits"

const (
	// keysPerTable is the mean number of keys beyond which the index splits a table. If it is larger, a split or a
	// resize stalls its call for longer. If it is smaller, the list of tables takes more of the cache.
	keysPerTable = 2048
	// cellBits is the low bits of a hash that do not choose the table. They are enough for a table's cells.
	cellBits = 14
	// minCells is the size of the smallest table.
	minCells = 8
)

// cell is a key's hash, and its slot plus one. The zero value is empty.
type cell struct{ hash, slot uint32 }

// table has a power of two of cells.
type table struct {
	cells []cell
	keys  int
}

type index struct {
	tables []table
	mask   uint32 // one less than the least power of two that is at least len(tables)
	keys   int
}

func newIndex() index { return index{tables: []table{{cells: make([]cell, minCells)}}} }

func (x *index) tableOf(hash uint32) *table {
	if len(x.tables) == 1 {
		return &x.tables[0] // A small queue's next load then need not wait for the hash.
	}
	i := hash >> cellBits & x.mask
	if int(i) >= len(x.tables) {
		i &= x.mask >> 1 // The table that would split to make number i has not done so yet.
	}
	return &x.tables[i]
}

// cellsFor returns the fewest cells for a table of the given number of keys. Half of them stay empty, or three quarters
// while the index is small. It is then in the cache, and the cost of a probe is its mispredicted branches.
func (x *index) cellsFor(keys int) int {
	if len(x.tables) == 1 {
		return 4 * keys
	}
	return 2 * keys
}

// newTable returns an empty table that has enough cells for the given number of keys.
func (x *index) newTable(keys int) table {
	return table{cells: make([]cell, 1<<bits.Len(uint(max(minCells, x.cellsFor(keys))-1)))}
}

// add enters a key that a lookup has just failed to find.
func (x *index) add(l lookup) {
	t := x.tableOf(l.hash)
	t.cells[l.cell] = cell{l.hash, uint32(l.slot + 1)}
	t.keys++
	x.keys++
	if x.cellsFor(t.keys) > len(t.cells) {
		x.resize(t, t.keys)
	}
	if x.keys > len(x.tables)*keysPerTable {
		x.split()
	}
}

func (x *index) remove(hash uint32, slot int) {
	t := x.tableOf(hash)
	t.closeGap(t.find(hash, slot))
	t.keys--
	x.keys--
	// The index is a quarter full before it merges, so that a number of keys that wavers does not rehash each time.
	if 4*x.keys < (len(x.tables)-1)*keysPerTable {
		x.merge()
	}
}

// move records that a key has gone from one slot to another.
func (x *index) move(hash uint32, from, to int) {
	t := x.tableOf(hash)
	t.cells[t.find(hash, from)].slot = uint32(to + 1)
}

func (x *index) resize(t *table, keys int) {
	old := *t
	*t = x.newTable(keys)
	x.rehash(old)
}

// rehash adds the keys of a table that has been replaced.
func (x *index) rehash(old table) {
	for _, c := range old.cells {
		if c.slot != 0 {
			x.tableOf(c.hash).place(c)
		}
	}
}

// setTables makes tables the index's, and returns the number of the one that the last of them was split from.
func (x *index) setTables(tables []table) (parent int) {
	x.tables, x.mask = tables, 1<<bits.Len(uint(len(tables)-1))-1
	return (len(tables) - 1) & int(x.mask>>1)
}

// split adds a table, which takes about half of the keys of one other.
func (x *index) split() {
	parent := x.setTables(append(x.tables, table{}))
	old, last, moving := x.tables[parent], &x.tables[len(x.tables)-1], 0
	for _, c := range old.cells {
		if c.slot != 0 && x.tableOf(c.hash) == last {
			moving++
		}
	}
	x.tables[parent], *last = x.newTable(old.keys-moving), x.newTable(moving)
	x.rehash(old)
}

// merge undoes the last split.
func (x *index) merge() {
	parent, last := x.setTables(x.tables), len(x.tables)-1
	old := x.tables[last]
	x.tables[last] = table{}
	x.setTables(x.tables[:last])
	x.resize(&x.tables[parent], x.tables[parent].keys+old.keys)
	x.rehash(old)
}

func (t *table) mask() uint32 { return uint32(len(t.cells) - 1) }

// find returns the cell of a key that is in the table.
func (t *table) find(hash uint32, slot int) uint32 {
	i := hash & t.mask()
	for t.cells[i].slot != uint32(slot+1) {
		i = (i + 1) & t.mask()
	}
	return i
}

func (t *table) place(c cell) {
	i := c.hash & t.mask()
	for t.cells[i].slot != 0 {
		i = (i + 1) & t.mask()
	}
	t.cells[i] = c
	t.keys++
}

// closeGap empties a cell. It moves back each later cell whose probe would now stop short, so that no tombstone is needed.
func (t *table) closeGap(gap uint32) {
	cells, mask := t.cells, t.mask()
	for i := (gap + 1) & mask; cells[i].slot != 0; i = (i + 1) & mask {
		if (i-cells[i].hash)&mask >= (i-gap)&mask {
			cells[gap], gap = cells[i], i
		}
	}
	cells[gap] = cell{}
}
