package ordered

import (
	"iter"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

const testKeys = 6

// model is the value of each key, or 0.
type model [testKeys]int

type call struct {
	Method  string
	A, B, V int // two keys and a value
}

var methods = []string{
	"Get", "Set", "Set", "Delete", "Update", "Len", "Min", "Max", "Floor", "Ceiling", "Rank", "Select", "GetAll", "SetAll",
	"DeleteAll", "DeleteRange", "Clone", "All", "Backward", "Range", "RangeBackward", "Ascend", "Descend",
	"PopMin", "PopMax", "Count", "Clear", "Total", "TotalRange", "Move", "Move",
}

func draw(r *rand.Rand) call {
	return call{methods[r.IntN(len(methods))], r.IntN(testKeys), r.IntN(testKeys), 1 + r.IntN(9)}
}

// drawPost also draws Get, which alone may pass pending posts.
func drawPost(r *rand.Rand) call {
	c := draw(r)
	c.Method = []string{"PostSet", "PostDelete", "PostUpdate", "Get"}[r.IntN(4)]
	return c
}

func flatten(entries iter.Seq2[int, int]) (flat []int) {
	for key, value := range entries {
		flat = append(flat, key, value)
	}
	return flat
}

func entry(key, value int, found bool) []int { return []int{key, value}[:2*number(found)] }

// padded repeats two keys, so that a bulk call lasts until thieves arrive.
func padded(a, b int) []int { return slices.Repeat([]int{a, b}, sharedGets/2+1) }

func do(m *Map[int, int], c call) []int {
	add := func(old int, _ bool) (int, bool) { return old + c.V, old+c.V < 10 }
	switch c.Method {
	case "PostSet":
		m.PostSet(c.A, c.V)
	case "PostDelete":
		m.PostDelete(c.A)
	case "PostUpdate":
		m.PostUpdate(c.A, add)
	case "Get":
		value, found := m.Get(c.A)
		return entry(c.A, value, found)
	case "Set":
		m.Set(c.A, c.V)
	case "Delete":
		return []int{number(m.Delete(c.A))}
	case "Update":
		value, kept := m.Update(c.A, add)
		return []int{value, number(kept)}
	case "Len":
		return []int{m.Len()}
	case "Min":
		return entry(m.Min())
	case "Max":
		return entry(m.Max())
	case "Floor":
		return entry(m.Floor(c.A))
	case "Ceiling":
		return entry(m.Ceiling(c.A))
	case "Rank":
		return []int{m.Rank(c.A)}
	case "Select":
		return entry(m.Select(c.A - 1))
	case "GetAll":
		values, found := m.GetAll(padded(c.A, c.B)[:2+sharedGets*(c.V%2)])
		return []int{values[0], number(found[0]), values[len(values)-1]}
	case "SetAll":
		m.SetAll(padded(c.A, c.B), padded(c.V, c.V+1))
	case "DeleteAll":
		return []int{m.DeleteAll(padded(c.A, c.B))}
	case "DeleteRange":
		return []int{m.DeleteRange(c.A, c.B)}
	case "PopMin":
		return entry(m.PopMin())
	case "PopMax":
		return entry(m.PopMax())
	case "Count":
		return []int{m.Count(c.A, c.B)}
	case "Clear":
		m.Clear()
	case "Total":
		total, found := m.Total()
		return entry(0, total, found)
	case "TotalRange":
		total, found := m.TotalRange(c.A, c.B)
		return entry(0, total, found)
	case "Move":
		return move(m, c)
	case "Clone":
		return flatten(m.Clone().All())
	default:
		return flatten(map[string]iter.Seq2[int, int]{
			"All": m.All(), "Backward": m.Backward(), "Range": m.Range(c.A, c.B), "RangeBackward": m.RangeBackward(c.A, c.B),
			"Ascend": m.Ascend(c.A), "Descend": m.Descend(c.A),
		}[c.Method])
	}
	return nil
}

// digits is associative and not commutative. It writes one value after the other, with a hexadecimal digit for each.
func digits(left, right int) int { return left<<((bits.Len(uint(right))+3)/4*4) | right }

// move moves the value of A to B, and returns what the map then holds. If V is odd, it undoes that again.
func move(m *Map[int, int], c call) (flat []int) {
	_ = m.Atomically(func(tx *Tx[int, int]) error {
		if value, found := tx.Get(c.A); found {
			tx.Delete(c.A)
			runtime.Gosched()
			tx.Set(c.B, value)
		}
		flat = flatten(tx.All())
		return []error{nil, errPlanted}[c.V%2]
	})
	return flat
}

// total returns what Total does for the keys from lo up to hi, as an entry.
func (s model) total(lo, hi int) []int {
	total := 0
	for key := lo; key < hi; key++ {
		total = digits(total, s[key])
	}
	return entry(0, total, total != 0)
}

// rising returns the keys from lo up to hi, each followed by its value.
func (s model) rising(lo, hi int) (flat []int) {
	for key := lo; key < hi; key++ {
		flat = append(flat, entry(key, s[key], s[key] != 0)...)
	}
	return flat
}

func (s model) falling(lo, hi int) (flat []int) {
	for key := hi - 1; key >= lo; key-- {
		flat = append(flat, s.rising(key, key+1)...)
	}
	return flat
}

func step(s model, c call) (model, []int) {
	all := s.rising(0, testKeys)
	first := func(flat []int) []int { return flat[:min(2, len(flat))] }
	switch c.Method {
	case "PostSet", "PostDelete", "PostUpdate":
		c.Method = strings.TrimPrefix(c.Method, "Post")
		s, _ = step(s, c)
		return s, nil
	case "Set":
		s[c.A] = c.V
		return s, nil
	case "SetAll":
		s[c.A] = c.V
		s[c.B] = c.V + 1
		return s, nil
	case "Update":
		sum := s[c.A] + c.V
		s[c.A] = sum * number(sum < 10)
		return s, []int{sum, number(sum < 10)}
	case "PopMin", "PopMax":
		_, popped := step(s, call{Method: strings.TrimPrefix(c.Method, "Pop")})
		if len(popped) > 0 {
			s[popped[0]] = 0
		}
		return s, popped
	case "Clear":
		return model{}, nil
	case "Move":
		moved := s
		if s[c.A] != 0 {
			moved[c.A], moved[c.B] = 0, s[c.A]
		}
		return []model{moved, s}[c.V%2], moved.rising(0, testKeys)
	case "Delete":
		s[c.A] = 0
	case "DeleteAll":
		s[c.A], s[c.B] = 0, 0
	case "DeleteRange":
		clear(s[c.A:max(c.A, c.B)])
	default:
		return s, map[string][]int{
			"Get": s.rising(c.A, c.A+1), "GetAll": {s[c.A], number(s[c.A] != 0), s[c.B]},
			"Len": {len(all) / 2}, "Rank": {len(s.rising(0, c.A)) / 2},
			"Select": first(all[min(uint(len(all)), uint(2*(c.A-1))):]),
			"Min":    first(all), "Max": first(s.falling(0, testKeys)),
			"Floor": first(s.falling(0, c.A+1)), "Ceiling": first(s.rising(c.A, testKeys)),
			"Count": {len(s.rising(c.A, c.B)) / 2}, "Total": s.total(0, testKeys), "TotalRange": s.total(c.A, c.B),
			"Clone": all, "All": all, "Backward": s.falling(0, testKeys),
			"Range": s.rising(c.A, c.B), "RangeBackward": s.falling(c.A, c.B),
			"Ascend": s.rising(c.A, testKeys), "Descend": s.falling(0, c.A+1),
		}[c.Method]
	}
	return s, []int{(len(all) - len(s.rising(0, testKeys))) / 2}
}

func TestMap_Linearizable(t *testing.T)      { spec().Check(t) }
func TestMap_PostsLinearizable(t *testing.T) { spec().CheckPosts(t, drawPost) }

func spec() linear.Spec[model, call, []int] {
	return linear.Spec[model, call, []int]{
		New: func(mode batch.Mode) linear.Subject[model, call, []int] {
			m := NewWithTotals[int](digits)
			m.combiner = batch.New(linear.Yielding(m.state.applies()), batch.WithMode(mode))
			reset := func(r *rand.Rand) (s model) {
				for key := range s {
					s[key] = r.IntN(3)
					m.Update(key, func(int, bool) (int, bool) { return s[key], s[key] != 0 })
				}
				return s
			}
			return linear.Subject[model, call, []int]{
				Reset: reset, Do: func(c call) []int { return do(m, c) }, Stats: m.Stats, Post: func() { m.PostDelete(0) },
			}
		},
		Draw: draw,
		Step: func(s model, c call, got []int) (model, bool) {
			next, want := step(s, c)
			return next, slices.Equal(got, want)
		},
		Equal: func(a, b model) bool { return a == b },
	}
}
