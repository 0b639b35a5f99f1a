package btree

// Comparing a string means a cache miss for its bytes. So a node of strings has a digest: the prefix that its keys
// share, and each key's head, which is its next four bytes. A search reads a key only if their heads are equal.

import (
	"math"
	"strings"
	"unsafe"
)

// head holds the four bytes of a key that follow the node's prefix, with the first in the top bits and zeros after the
// key's end. If two heads differ, they compare as their keys do.
type head uint32

// digest lies just before its node. With the allocator's header, it fills three cache lines.
type digest struct {
	heads  [slots]head // from the node's n on, the greatest
	shared uint32      // the length of the prefix, which need not be the longest
	prefix [56]byte    // as much of it as fits
}

// allocate returns a zero N, which begins with a node. If the keys are text, that lies directly after its digest, in one
// object, so that textNode.digest can find the digest by subtracting from the node's address.
func allocate[N any](text bool) *N {
	if !text {
		return new(N)
	}
	both := new(struct {
		digest
		node N
	})
	both.vacateHeads(0, slots)
	return &both.node
}

// textNode is a node whose keys are of any string type.
type textNode node[string]

func asText[K any](n *node[K]) *textNode { return (*textNode)(unsafe.Pointer(n)) }

func asString[K any](key K) string { return *(*string)(unsafe.Pointer(&key)) }

func (n *textNode) digest() *digest {
	return (*digest)(unsafe.Add(unsafe.Pointer(n), -int(unsafe.Sizeof(digest{}))))
}

func (d *digest) vacateHeads(lo, hi int) {
	for i := lo; i < hi; i++ {
		d.heads[i] = math.MaxUint32
	}
}

func headOf(rest string) (h head) {
	if len(rest) >= 4 {
		return head(rest[0])<<24 | head(rest[1])<<16 | head(rest[2])<<8 | head(rest[3])
	}
	for i := range len(rest) {
		h |= head(rest[i]) << (24 - 8*i)
	}
	return h
}

// prefix returns the prefix that n's keys share. If that is too long for the digest to hold, prefix takes it from the
// key in the given slot, which must have it.
func (n *textNode) prefix(slot int) string {
	d := n.digest()
	if int(d.shared) > len(d.prefix) {
		return n.keys[slot][:d.shared]
	}
	return unsafe.String(&d.prefix[0], d.shared)
}

// rewrite computes the digest from n's keys. They are sorted, so all share the prefix that the first and the last
// share.
func (n *textNode) rewrite() {
	d, keys := n.digest(), n.keys[:n.n]
	d.shared = 0
	if len(keys) > 0 {
		touchBytes(keys)
		first, last := keys[0], keys[len(keys)-1]
		shared, most := 0, min(len(first), len(last), math.MaxInt32)
		for shared < most && first[shared] == last[shared] {
			shared++
		}
		d.shared = uint32(shared)
		copy(d.prefix[:], first[:shared])
	}
	for i, key := range keys {
		d.heads[i] = headOf(key[d.shared:])
	}
	d.vacateHeads(len(keys), slots)
}

func touchBytes(keys []string) {
	for _, key := range keys {
		touch(unsafe.Pointer(unsafe.StringData(key)), uintptr(min(1, len(key))))
	}
}

// update brings the digest up to date with new keys in the slots from lo up to hi.
func (n *textNode) update(lo, hi int) {
	d := n.digest()
	for i := lo; i < hi; i++ {
		// The prefix comes from a key that is not new.
		if int(n.n) == hi-lo || !strings.HasPrefix(n.keys[i], n.prefix(hi*one(lo == 0))) {
			n.rewrite()
			return
		}
		d.heads[i] = headOf(n.keys[i][d.shared:])
	}
}

func (n *textNode) insertHead(i int) {
	heads := n.digest().heads[:n.n]
	copy(heads[i+1:], heads[i:])
	n.update(i, i+1)
}

func (n *textNode) removeHeads(lo, hi int) {
	d := n.digest()
	copy(d.heads[lo:], d.heads[hi:])
	d.vacateHeads(slots-(hi-lo), slots)
	if n.n == 0 {
		d.shared = 0
	}
}

func (n *textNode) copyDigest(from *textNode, lo int) {
	d, source := n.digest(), from.digest()
	d.shared, d.prefix = source.shared, source.prefix
	copy(d.heads[:n.n], source.heads[lo:])
}

// The rest of the package tells the order of each change to a node's keys, after making it.

func (o *order[K]) inserted(n *node[K], i int) {
	if o.text {
		asText(n).insertHead(i)
	}
}

func (o *order[K]) replaced(n *node[K], lo, hi int) {
	if o.text {
		asText(n).update(lo, hi)
	}
}

func (o *order[K]) removed(n *node[K], lo, hi int) {
	if o.text {
		asText(n).removeHeads(lo, hi)
	}
}

func (o *order[K]) rewritten(n *node[K]) {
	if o.text {
		asText(n).rewrite()
	}
}

func (o *order[K]) copied(n, from *node[K], lo int) {
	if o.text {
		asText(n).copyDigest(asText(from), lo)
	}
}
