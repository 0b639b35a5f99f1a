package btree

import (
	"errors"
	"fmt"
	"strings"
)

// Check returns an error if the tree breaks an invariant.
func (t *Tree[K, V]) Check() error {
	if t.height > 0 && t.root.n < 2 {
		return errors.New("the root has one child")
	}
	_, err := t.checkNode(child[K]{t.root, t.size}, t.height)
	return err
}

// checkNode returns the greatest key under c.
func (t *Tree[K, V]) checkNode(c child[K], level int) (greatest K, err error) {
	n := c.node
	switch {
	case n.len() >= t.order.fill.full || n.len() < t.order.fill.least && n != t.root:
		return greatest, fmt.Errorf("a node at level %d has %d entries", level, n.n)
	case n.size(level) != c.size:
		return greatest, fmt.Errorf("a node at level %d has %d keys, and is counted as %d", level, n.size(level), c.size)
	}
	for i, key := range n.keys[:n.n] {
		if i > 0 && t.order.compare(greatest, key) >= 0 {
			return greatest, fmt.Errorf("%v comes after %v", key, greatest)
		}
		if t.order.text && !asText(n).describes(i) {
			return greatest, fmt.Errorf("the digest does not describe %v", key)
		}
		greatest = key
		if level == 0 {
			continue
		}
		below := n.children()[i]
		if t.order.compare(key, below.node.keys[0]) != 0 {
			return greatest, fmt.Errorf("%v stands for a node whose least key is %v", key, below.node.keys[0])
		}
		if greatest, err = t.checkNode(below, level-1); err != nil {
			return greatest, err
		}
	}
	return greatest, nil
}

// describes reports whether the digest is right about key i: the key has the digest's prefix, and the recorded head.
func (n *textNode) describes(i int) bool {
	rest, shares := strings.CutPrefix(n.keys[i], n.prefix(0))
	return shares && n.digest().heads[i] == headOf(rest)
}
