package btree

import (
	"cmp"
	"math/bits"
	"strings"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// textOrder returns the order of cmp.Compare for a type of string. It searches a node's digest before it reads any key.
func textOrder[K cmp.Ordered]() *order[K] {
	return &order[K]{
		compare: cmp.Compare[K],
		seek: func(root *node[K], height int, leafBytes uintptr, key K) Cursor[K] {
			c := Cursor[K]{node: root}
			for level := height; ; level-- {
				n := asText(c.node)
				s := n.candidates(asString(key))
				if s.lo < s.hi {
					s = n.finish(s, asString(key))
				}
				if level == 0 {
					return c.at(s.lo, s.found)
				}
				c = c.toward(s.lo).down()
				if level-1 <= height-cachedLevels {
					asText(c.node).touchDigest()
				}
				touchWhole(c.node, level-1, height, leafBytes)
			}
		},
		searchAll: searchAllText[K],
		asRadix:   radix.KeysOf[K],
		text:      true,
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

// candidates narrows a search to the keys that the digest cannot tell from key.
func (n *textNode) candidates(key string) search {
	d := n.digest()
	if d.shared > 0 {
		if prefix := n.prefix(0); !strings.HasPrefix(key, prefix) {
			edge := int(n.n) * one(key > prefix)
			return search{lo: edge, hi: edge}
		}
	}
	h := headOf(key[d.shared:])
	hi := min(counter[head]()(&d.heads, h, runOf(&d.heads, h)), int(n.n))
	lo := hi
	for lo > 0 && d.heads[lo-1] == h {
		lo--
	}
	return search{lo: lo, hi: hi}
}

// finish completes the search s by comparing key with the candidates themselves.
func (n *textNode) finish(s search, key string) search {
	for s.lo < s.hi {
		s = s.narrow(strings.Compare(key, n.keys[s.middle()]))
	}
	return s
}

func (n *textNode) touchDigest() {
	touch(unsafe.Pointer(n.digest()), unsafe.Sizeof(digest{})+lineBytes)
}

// searchAllText is searchAll for strings. It works in passes, so that the cache misses of all the searches overlap: it
// finds the candidates, touches the candidates' bytes, and only then compares strings.
func searchAllText[K any](g *group[K], keys []K, _ int) {
	var buffer [groupSize]search
	searches := buffer[:g.len]
	for i := range searches {
		searches[i] = asText(g.nodes[i]).candidates(asString(keys[i]))
	}
	for i, s := range searches {
		touchBytes(asText(g.nodes[i]).keys[s.lo:min(s.hi, s.lo+4)])
	}
	for i, s := range searches {
		s = asText(g.nodes[i]).finish(s, asString(keys[i]))
		g.atMost[i], g.found[i] = uint8(s.lo), s.found
	}
}
