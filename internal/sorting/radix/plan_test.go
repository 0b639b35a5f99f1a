package radix

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// item is a quarter of a block, so that a few thousand make long routes.
type item struct {
	bucket Bucket
	id     int32
	_      [blockBytes/4 - 8]byte
}

func TestPlan_PutsEveryItemInItsBucket(t *testing.T) {
	const buckets = 8
	require.Equal(t, 4, BlockLen[item]())
	layouts := map[string]func(i, n int) int{
		"random":     func(int, int) int { return rand.IntN(buckets) },
		"one bucket": func(int, int) int { return 3 },
		"in place":   func(i, n int) int { return i * buckets / n },
		"reversed":   func(i, n int) int { return (n - 1 - i) * buckets / n },
		"rotated":    func(i, _ int) int { return 1 - min(1, i/4) }, // one cycle through every slot
		"striped":    func(i, _ int) int { return i / 4 % buckets },
	}
	// Each case reuses the plan of the one before it, so the cases run in a fixed order.
	var plan Plan[item]
	for _, name := range slices.Sorted(maps.Keys(layouts)) {
		layout := layouts[name]
		for _, n := range []int{1, 3, 4, 33, 4096, 5003} {
			for _, stripeLen := range []int{4, 1000, 8000} {
				items := make([]item, n)
				for i := range items {
					items[i] = item{bucket: Bucket(layout(i, n)), id: int32(i)}
				}
				var stripes []*Stripe[item]
				for part := range slices.Chunk(items, stripeLen) {
					s := new(Stripe[item])
					s.Begin(part, buckets)
					for range part {
						s.Read([]Bucket{s.Unread()[0].bucket})
					}
					stripes = append(stripes, s)
				}
				plan.Begin(items, stripes, buckets)
				for _, step := range []func(int){plan.Assign, plan.Start} {
					for i := range stripes {
						step(len(stripes) - 1 - i)
					}
				}
				plan.MakeRoutes()
				for _, route := range rand.Perm(plan.Routes()) {
					plan.Follow(route)
				}
				seen := map[int32]bool{}
				for _, bucket := range rand.Perm(buckets) {
					plan.Fill(bucket)
					for _, it := range items[plan.Starts[bucket]:plan.Starts[bucket+1]] {
						if seen[it.id] = true; int(it.bucket) != bucket {
							t.Fatalf("%s, %d: bucket %d holds an item of %d", name, n, bucket, it.bucket)
						}
					}
				}
				require.Equal(t, n, len(seen), name)
			}
		}
	}
}
