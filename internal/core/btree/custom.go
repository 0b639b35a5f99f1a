package btree

import "math/bits"

// customOrder returns the order of compare, which finds a key in a node by binary search.
func customOrder[K any](compare func(a, b K) int) *order[K] {
	return &order[K]{
		compare: compare,
		seek: func(root *node[K], height int, leafBytes uintptr, key K) Cursor[K] {
			c := Cursor[K]{node: root}
			for level := height; ; level-- {
				keys, lo, hi, found := &c.node.keys, 0, c.node.len(), false
				for lo < hi {
					mid := int(uint(lo+hi) / 2)
					sign := compare(key, keys[mid])
					if sign < 0 {
						hi = mid
						continue
					}
					lo = mid + 1
					if sign == 0 {
						found = true
						break
					}
				}
				if level == 0 {
					return c.at(lo, found)
				}
				c = c.toward(lo).down()
				touchWhole(c.node, level-1, height, leafBytes)
			}
		},
		searchAll: func(g *group[K], keys []K, _ int) { searchTogether(compare, g, keys) },
		fill:      fillFor(slots),
	}
}

// search is a binary search in progress. The keys before lo are at most its key, and those from hi on are greater.
type search struct {
	lo, hi int
	found  bool
}

func (s search) middle() int { return int(uint(s.lo+s.hi) / 2) }

// narrow returns the half of s that remains, given the result of comparing the sought key with the middle key.
func (s search) narrow(sign int) search {
	mid := s.middle()
	if sign == 0 {
		return search{mid + 1, mid + 1, true}
	}
	// The shift copies the sign bit, so before is all ones if sign is negative, and otherwise zero. As a mask, it
	// selects [lo, mid) or [mid+1, hi) without a branch.
	before := sign >> (bits.UintSize - 1)
	return search{lo: s.lo&before | (mid+1)&^before, hi: mid&before | s.hi&^before}
}

// searchTogether has all the searches make their first comparison, then their second, and so on. If the comparison
// follows pointers, those misses overlap too.
func searchTogether[K any](compare func(a, b K) int, g *group[K], keys []K) {
	var buffer [groupSize]search
	searches := buffer[:g.len]
	for i := range searches {
		searches[i].hi = g.nodes[i].len()
	}
	for range slotBits {
		for i, s := range searches {
			if s.lo < s.hi {
				searches[i] = s.narrow(compare(keys[i], g.nodes[i].keys[s.middle()]))
			}
		}
	}
	for i, s := range searches {
		g.atMost[i], g.found[i] = uint8(s.lo), s.found
	}
}
