package ordered

import (
	"cmp"
	"hash/maphash"
	"reflect"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/vet"
)

// PostSet is [Map.Set] without the wait. Use it in a parallel loop, where it is several times as fast: posts are applied
// later, thousands at a time and in parallel. Nobody can tell, since every call that could see a post has it applied first.
//
// The map keeps key and value until then, even if a later post replaces them. In Auto, a Get on a map from [New] waits only for
// posts with its own key. Any other call waits for them all, so posts gain little if such calls come between them.
//
// If the comparison cannot handle key, PostSet panics as Set does. If it panics only when the post is applied, the map is
// broken.
func (m *Map[K, V]) PostSet(key K, value V) {
	m.post(request[K, V]{kind: postSet, key: key, value: value})
}

// PostDelete is [Map.Delete] without the wait and the answer; see [Map.PostSet].
func (m *Map[K, V]) PostDelete(key K) { m.post(request[K, V]{kind: postRemove, key: key}) }

// PostUpdate is [Map.Update] without the wait and the answer; see [Map.PostSet].
//
// f runs later, on any goroutine that calls the map or helps it. The functions for one key run one at a time, in the order of
// their posts, and those for different keys may run in parallel. All have run before a later call of Len returns. f must not
// call the map. If it panics, the map is broken. PostUpdate panics if f is nil.
func (m *Map[K, V]) PostUpdate(key K, f func(value V, found bool) (V, bool)) {
	if f == nil {
		panic("ordered: PostUpdate with a nil function")
	}
	m.post(request[K, V]{kind: postUpdate, key: key, more: withUpdate(f)})
}

func (m *Map[K, V]) post(r request[K, V]) {
	combiner, s := m.made(), m.state
	if hash := s.family.hash; hash != nil {
		if s.postedType.Load() == nil {
			s.postedType.Store(new(reflect.TypeFor[K]()))
		}
		combiner.PostOn(hash(r.key), r)
		return
	}
	// A poster cannot read the map, so it tests its key against itself. That cannot tell that a key of an interface type holds
	// the wrong type for the others. So a key that holds another type than the last is tested by an ordinary query.
	raise(vet.One(vet.Witness[K]{Compare: s.family.compare}, r.key))
	if held, last := typeHeld(r.key), s.postedType.Load(); held != nil && (last == nil || *last != held) {
		m.Rank(r.key)
		s.postedType.Store(new(held))
	}
	combiner.Post(r)
}

// forgetPostedType comes before a call that is not a post. That may give an empty map keys of any type.
func (s *state[K, V]) forgetPostedType() {
	if s.tree.Len() == 0 {
		s.postedType.Store(nil)
	}
}

// typeHeld returns the dynamic type of key if K is an interface type, and otherwise nil.
func typeHeld[K any](key K) reflect.Type {
	var zero K
	if any(zero) != nil {
		return nil
	}
	return reflect.TypeOf(key)
}

var seed = maphash.MakeSeed()

// hashFor returns a function that gives the same number to keys that cmp.Compare finds equal.
func hashFor[K cmp.Ordered]() func(K) uint64 {
	if reflect.TypeFor[K]().Kind() == reflect.String {
		return func(key K) uint64 { return maphash.String(seed, *(*string)(unsafe.Pointer(&key))) }
	}
	// PostOn mixes its key, so a number's own bits will do. Only NaNs and zeros are equal with different bits.
	return func(key K) (bits uint64) {
		if same := key; same == key && key != *new(K) {
			*(*K)(unsafe.Pointer(&bits)) = key
		}
		return bits
	}
}
