package btree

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

// searchTogether has all the searches make their first comparison, then their second, and so on. If the comparison
// follows pointers, those misses overlap too.
//
// The count that each search seeks is one of some candidates, from g.atMost on. A comparison rules out half of them whatever its
// result, so no branch depends on that.
func searchTogether[K any](compare func(a, b K) int, g *group[K], keys []K) {
	var candidates [groupSize]uint8
	nodes := g.nodes[:g.len]
	keys = keys[:len(nodes)]
	for i, n := range nodes {
		g.atMost[i], g.found[i], candidates[i] = 0, false, uint8(n.n+1)
	}
	for range slotBits {
		for i, n := range nodes {
			if half := candidates[i] / 2; half > 0 {
				candidates[i] -= half
				sign := compare(keys[i], n.keys[g.atMost[i]+half-1])
				g.atMost[i] += half * uint8(one(sign >= 0))
				g.found[i] = one(g.found[i])|one(sign == 0) != 0
			}
		}
	}
}
