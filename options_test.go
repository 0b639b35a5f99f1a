package forkbatch

import (
	"cmp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
)

func TestConstructors_RefuseABatchersOptionInTheirOwnNames(t *testing.T) {
	apply, compare := batch.Apply[int, int]{Sequential: func(_, _ []int) {}}, cmp.Compare[int]
	constructors := map[string]func(...batch.Option){
		"batch: New":            func(o ...batch.Option) { batch.New(apply, o...) },
		"pq: New":               func(o ...batch.Option) { pq.New[int](o...) },
		"pq: NewFunc":           func(o ...batch.Option) { pq.NewFunc(compare, o...) },
		"pq: NewBinary":         func(o ...batch.Option) { pq.NewBinary[int](o...) },
		"pq: NewBinaryFunc":     func(o ...batch.Option) { pq.NewBinaryFunc(compare, o...) },
		"pq: NewKeyed":          func(o ...batch.Option) { pq.NewKeyed[int, int](o...) },
		"pq: NewKeyedFunc":      func(o ...batch.Option) { pq.NewKeyedFunc[int](compare, o...) },
		"ordered: New":          func(o ...batch.Option) { ordered.New[int, int](o...) },
		"ordered: NewFunc":      func(o ...batch.Option) { ordered.NewFunc[int, int](compare, o...) },
		"graph: New":            func(o ...batch.Option) { graph.New(2, o...) },
		"graph: FromEdges":      func(o ...batch.Option) { graph.FromEdges(2, []graph.Edge{{V: 1}}, o...) },
		"graph: NewNamed":       func(o ...batch.Option) { graph.NewNamed[int](o...) },
		"graph: NamedFromEdges": func(o ...batch.Option) { graph.NamedFromEdges([]int{1}, nil, o...) },
	}
	options := map[string]batch.Option{
		"WithMaxInFlight":    batch.WithMaxInFlight(2),
		"WithMaxWait":        batch.WithMaxWait(time.Second),
		"WithMaxBytes":       batch.WithMaxBytes(1, func(int) int { return 0 }),
		"WithMaxWaiting":     batch.WithMaxWaiting(1),
		"WithPanicIsolation": batch.WithPanicIsolation(),
	}
	for constructor, construct := range constructors {
		construct(batch.Option{}, batch.WithMode(batch.Sequential), batch.WithMaxBatch(2), batch.WithMaxTeam(2))
		for name, option := range options {
			ending := testkit.Watch(func() { construct(batch.WithMaxBatch(2), option) })
			require.Equal(t, constructor+": "+name+" is an option of NewBatcher", ending.Message)
		}
	}
}
