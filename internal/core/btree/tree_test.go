package btree

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

type entry[K any] struct {
	key   K
	value int
}

// plain is a sorted slice.
type plain[K cmp.Ordered] []entry[K]

func (p plain[K]) find(key K) (int, bool) {
	return slices.BinarySearchFunc(p, key, func(e entry[K], key K) int { return cmp.Compare(e.key, key) })
}

func (p *plain[K]) set(key K, value int) {
	if i, found := p.find(key); found {
		(*p)[i].value = value
	} else {
		*p = slices.Insert(*p, i, entry[K]{key, value})
	}
}

func (p *plain[K]) delete(key K) bool {
	i, found := p.find(key)
	*p = slices.Delete(*p, i, i+one(found))
	return found
}

func (p plain[K]) equal(q plain[K]) bool {
	return slices.EqualFunc(p, q, func(a, b entry[K]) bool { return cmp.Compare(a.key, b.key) == 0 && a.value == b.value })
}

func between[K cmp.Ordered](v *View[K, int], from, to Cursor[K], backward bool) (entries plain[K]) {
	var scan Scan[K, int]
	scan.Start(v, from, to, backward)
	for keys, values, more := scan.Next(); more; keys, values, more = scan.Next() {
		leaf := make(plain[K], len(keys))
		for i, key := range keys {
			leaf[i] = entry[K]{key, values[i]}
		}
		entries = slices.Insert(entries, len(entries)*one(!backward), leaf...)
	}
	return entries
}

func contents[K cmp.Ordered](v *View[K, int]) plain[K] {
	return between(v, v.Select(0), v.End(), false)
}

// pair is a tree and a slice that should hold the same.
type pair[K cmp.Ordered] struct {
	*testing.T
	tree  *Tree[K, int]
	want  plain[K]
	keyOf func(int) K
	r     *rand.Rand
	total Total[K, int] // nil unless the tree keeps totals
}

func (p *pair[K]) requireSame() {
	require.NoError(p, p.tree.Check())
	require.True(p, p.want.equal(contents(&p.tree.View)))
	if p.total != nil && len(p.want) > 0 {
		lo := p.r.IntN(len(p.want)) * p.r.IntN(2)
		hi := len(p.want) - p.r.IntN(len(p.want)-lo)*p.r.IntN(2)
		want := p.want[lo].value
		for _, e := range p.want[lo+1 : hi] {
			want = twist(want, e.value)
		}
		require.Equal(p, want, p.total(&p.tree.View, lo, hi))
	}
}

// twist is associative and not commutative. It adds the right value to the left, or subtracts it if the left is odd.
func twist(left, right int) int { return left + right*(1-2*(left&1)) }

// backwards runs a loop's ranges from the last, as a parallel one might.
func backwards(n int, body func(lo, hi int)) {
	for i := n; i > 0; i-- {
		body(i-1, i)
	}
}

var together = testkit.Apart(8)

// subjects runs f for each order, with tiny and with real nodes. Keys are made from integers, in no order.
func subjects(t *testing.T, f func(p subject)) {
	for _, width := range []int{5, slots} {
		run(t, f, "int", width, naturalOrder[int](), func(i int) int { return []int{i, -i, math.MaxInt - i}[i%3] })
		run(t, f, "func", width, customOrder(cmp.Compare[int]), func(i int) int { return i })
		run(t, f, "float", width, naturalOrder[float32](), func(i int) float32 {
			return []float32{float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), float32(i)}[min(3, i%50)]
		})
		type name string
		prefixes := []string{"", "user/", "user/\x00\x00", "\xff\xff\xff\xff\xff", strings.Repeat("long", 20)}
		run(t, f, "string", width, naturalOrder[name](), func(i int) name {
			return name(prefixes[i/7%5] + strings.TrimLeft(fmt.Sprint(i/35), "0") + strings.Repeat("\x00", i%7))
		})
	}
}

type subject interface {
	singleCalls()
	batches()
	views()
	edits()
}

func run[K cmp.Ordered](t *testing.T, f func(subject), name string, width int, o *order[K], keyOf func(int) K) {
	t.Run(fmt.Sprint(name, "/", width), func(t *testing.T) {
		seed := rand.Uint64()
		t.Log("seed", seed)
		o.fill = fillFor(width)
		p := &pair[K]{T: t, tree: newTree[K, int](o), keyOf: keyOf, r: rand.New(rand.NewPCG(seed, 0))}
		if name != "float" {
			p.total = KeepTotals(p.tree, twist)
		}
		f(p)
	})
}

func TestTree_SingleCallsAnswerAsASortedSlice(t *testing.T) { subjects(t, subject.singleCalls) }
func TestTree_BatchesOfEveryShape(t *testing.T)             { subjects(t, subject.batches) }
func TestTree_ViewsAndClonesNeverChange(t *testing.T)       { subjects(t, subject.views) }

// change makes one change. Sets have the given share, in hundredths.
func (p *pair[K]) change(span, sets int) {
	key := p.keyOf(p.r.IntN(span))
	switch draw := p.r.IntN(100); {
	case draw < sets:
		p.tree.Set(key, draw)
		p.want.set(key, draw)
	case p.r.IntN(100) > 0:
		if p.want.delete(key) != p.tree.Delete(key) {
			p.Fatalf("Delete(%v)", key)
		}
	default:
		end := p.keyOf(p.r.IntN(span))
		lo, _ := p.want.find(key)
		hi, _ := p.want.find(end)
		require.Equal(p, max(0, hi-lo), p.tree.Edit().DeleteRange(key, end))
		p.want = slices.Delete(p.want, lo, max(lo, hi))
		p.requireSame()
	}
}

func (p *pair[K]) singleCalls() {
	for _, span := range []int{10, 100, testkit.Scale(3000)} {
		for _, sets := range []int{99, 50, 5} {
			for i := range span {
				p.change(span, sets)
				if i%(1+span/30) == 0 {
					p.requireSame()
					p.query(p.keyOf(p.r.IntN(span)), p.keyOf(p.r.IntN(span)))
				}
			}
		}
	}
	for len(p.want) > 0 {
		key := p.want[p.r.IntN(len(p.want))].key
		p.query(key, key)
		require.True(p, p.tree.Delete(key) && p.want.delete(key))
	}
	require.Zero(p, p.tree.height+p.tree.root.len())
}

func (p *pair[K]) query(key, end K) {
	v := &p.tree.View
	requireAt := func(rank int, c Cursor[K]) {
		value, found := v.Value(c)
		require.Equal(p, 0 <= rank && rank < len(p.want), found)
		require.True(p, !found || p.want[rank:rank+1].equal(plain[K]{{c.Key(), value}}))
	}
	from, to := v.Seek(key), v.Seek(end)
	lo, found := p.want.find(key)
	hi, _ := p.want.find(end)
	require.Equal(p, found, from.Found())
	require.Equal(p, lo, v.Rank(from))
	require.True(p, p.want[lo:max(lo, hi)].equal(between(v, from, to, lo%2 == 0)))

	require.True(p, p.want[lo:max(lo, hi)].equal(between(v, from, v.SeekEnd(from, end), false)))

	requireAt(lo-one(!found), from.Skip().Back())
	requireAt(lo, v.Forward(from))
	requireAt(hi, v.Select(hi))
}

func (p *pair[K]) batches() {
	const span = 4000
	for i, shape := range []string{"random", "sorted", "reversed", "clustered", "equal", "random"} {
		for _, n := range []int{1, 40, int(ShareQuick), window + testkit.Scale(1000)} {
			keys, base := make([]K, n), p.r.IntN(span)
			for j := range keys {
				keys[j] = p.keyOf(base + p.r.IntN(cmp.Or(map[string]int{"clustered": 60, "equal": 1}[shape], span)))
			}
			if shape == "sorted" || shape == "reversed" {
				slices.Sort(keys)
			}
			if shape == "reversed" {
				slices.Reverse(keys)
			}
			p.batch([]par.Loop{nil, backwards, together}[i%3], keys)
		}
	}
}

// mixed is changes of every action. Each puts its own index, and notes what it was given.
type mixed struct {
	actions []Action
	given   []int
}

const absent = -1

func (m *mixed) Decide(i, value int, found bool) (int, Action) {
	m.given[i] += value + absent*one(!found)
	return i, m.actions[i]
}

func (m *mixed) Removals(indices []int32) (removals int) {
	for _, i := range indices {
		removals += one(m.actions[i] == Remove)
	}
	return removals
}

// changeEach makes changes of which removals have the given share, in hundredths. What each was given shows that it was
// decided once, and in its turn.
func (p *pair[K]) changeEach(loop par.Loop, keys []K, removals int) {
	m, want := &mixed{make([]Action, len(keys)), make([]int, len(keys))}, make([]int, len(keys))
	for i, key := range keys {
		want[i] = absent
		if at, found := p.want.find(key); found {
			want[i] = p.want[at].value
		}
		switch {
		case p.r.IntN(100) < removals:
			m.actions[i] = Remove
			p.want.delete(key)
		case p.r.IntN(8) > 0:
			m.actions[i] = Put
			p.want.set(key, i)
		}
	}
	p.tree.ChangeEach(loop, keys, m, []Sharing{ShareSlow, ShareQuick, ShareNever}[p.r.IntN(3)])
	require.True(p, slices.Equal(want, m.given), "a change was given the wrong value")
	p.requireSame()
}

// batch makes each kind of bulk call on some of the keys.
func (p *pair[K]) batch(loop par.Loop, keys []K) {
	values, found := p.r.Perm(len(keys)), make([]bool, len(keys))
	p.tree.SetAll(loop, keys, values)
	for i, key := range keys {
		p.want.set(key, values[i])
	}
	p.requireSame()

	p.tree.DeleteAll(loop, keys[len(keys)/30:])
	for _, key := range keys[len(keys)/30:] {
		p.want.delete(key)
	}
	p.requireSame()

	p.changeEach(loop, keys, 30)

	p.tree.GetAll(loop, keys, values, found)
	for i, key := range keys {
		if at, there := p.want.find(key); there != found[i] || there && p.want[at].value != values[i] {
			p.Fatalf("GetAll is wrong for %v", key)
		}
	}
}

func (p *pair[K]) views() {
	type loan struct {
		view View[K, int]
		id   Loan
		want plain[K]
	}
	lend := func() loan {
		view, id := p.tree.Lend()
		return loan{view, id, slices.Clone(p.want)}
	}
	var loans []loan
	var clones []*pair[K]
	for step := range testkit.Scale(300) {
		switch p.r.IntN(8) {
		case 0:
			loans = append(loans, lend())
		case 1, 2:
			loans = slices.DeleteFunc(loans, func(l loan) bool {
				require.True(p, l.want.equal(contents(&l.view)))
				returns := p.r.IntN(4) > 0
				if returns {
					p.tree.Return(l.id)
				}
				return returns
			})
		case 3:
			if step%8 == 0 {
				clones = append(clones, &pair[K]{p.T, p.tree.Clone(), slices.Clone(p.want), p.keyOf, p.r, p.total})
			}
		}
		for _, q := range append(clones[len(clones)/2:], p) {
			for range p.r.IntN(8) {
				q.change(1000, 80)
			}
		}
	}
	before := lend()
	keys := make([]K, 2*int(ShareQuick))
	for i := range keys {
		keys[i] = p.keyOf(i)
	}
	p.batch(together, keys)
	require.True(p, before.want.equal(contents(&before.view)))
	for _, q := range clones {
		q.requireSame()
	}
}

func TestTree_AReturnedViewCostsNoCopies(t *testing.T) {
	tree := New[int, int]()
	for i := range 1000 {
		tree.Set(i, i)
	}
	tree.Lend() // One that is never returned costs only the first change to each node.
	tree.Set(500, 0)
	require.Zero(t, testing.AllocsPerRun(10, func() {
		_, loan := tree.Lend()
		tree.Return(loan)
		tree.Set(500, 0)
	}))
}

func TestTree_StaysWholeUnderAnInconsistentOrder(t *testing.T) {
	tree := NewFunc[int, int](func(_, _ int) int { return rand.IntN(21) - 10 })
	tree.order.fill = fillFor(5)
	for range 3 {
		tree.SetAll(par.Serial, make([]int, 2*window), make([]int, 2*window))
		require.Len(t, contents(&tree.View), tree.Len())
		before := tree.Len()
		require.Equal(t, before-tree.Edit().DeleteRange(0, 0), len(contents(&tree.View)))
	}
}

func TestNode_ALeafOfWordsFillsItsSizeClass(t *testing.T) {
	require.EqualValues(t, 8*lineBytes, unsafe.Sizeof(block[int64, int64]{}))
}

func TestKeepTotals_LeavesOtherTreesAlone(t *testing.T) {
	plain, other := New[int, int](), New[int, int]()
	require.Same(t, plain.order, other.order)
	KeepTotals(other, twist)
	require.Nil(t, plain.order.newTotalled)
}
