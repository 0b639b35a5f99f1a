package workload

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// faultyMap is sound unless its fault is named.
type faultyMap struct {
	entries map[int64]int64
	fault   string
}

func (m faultyMap) Get(key int64) (int64, bool) {
	value, found := m.entries[key]
	if m.fault == "wrong answer" {
		value++
	}
	return value, found
}

func (m faultyMap) Set(key, value int64) { m.entries[key] = value }

func (m faultyMap) Delete(key int64) bool {
	_, found := m.entries[key]
	delete(m.entries, key)
	return found
}

func (m faultyMap) all(yield func(key, value int64) bool) {
	keys := slices.Sorted(maps.Keys(m.entries))
	switch m.fault {
	case "out of order":
		slices.Reverse(keys)
	case "updates imply":
		keys = keys[1:]
	case "wrong value":
		m.entries[keys[0]]++
	}
	for _, key := range keys {
		if !yield(key, m.entries[key]) {
			return
		}
	}
}

func TestMapRun_CheckFindsEachFault(t *testing.T) {
	for _, clients := range []int{1, 3, 150} {
		for _, fault := range []string{"", "wrong answer", "out of order", "updates imply", "wrong value"} {
			load, m := RandomKeys(50, 50, 1), faultyMap{map[int64]int64{}, fault}
			for i, key := range load.Keys {
				m.Set(key, load.Values[i])
			}
			run := load.Start(clients)
			for i := range 1000 {
				run.Client(m, i%clients)()
			}
			if err := run.Check(m.all); fault == "" {
				require.NoError(t, err)
			} else {
				require.ErrorContains(t, err, fault)
			}
		}
	}
}
