package ordered_test

import (
	"errors"
	"fmt"
	"maps"

	"github.com/forkbatch/forkbatch/structures/ordered"
)

func Example() {
	prices := ordered.New[string, int]()
	prices.SetAll([]string{"pear", "apple", "plum", "fig"}, []int{3, 2, 5, 4})
	for fruit, price := range prices.Range("f", "pl") { // a snapshot, so the body may call the map
		prices.Set(fruit, price+1)
	}
	fmt.Println(prices.Floor("peach"))
	// Output: fig 5 true
}

func ExampleMap_Range() {
	events := ordered.New[int64, string]()
	events.Set(1700, "deploy")
	events.Set(1730, "alert")
	for at, event := range events.Range(1700, 1800) { // holds up no writer
		fmt.Println(at, event)
	}
	// Output:
	// 1700 deploy
	// 1730 alert
}

func ExampleMap_Update() {
	hits := ordered.New[string, int]()
	for _, page := range []string{"/b", "/a", "/b"} {
		hits.Update(page, func(n int, _ bool) (int, bool) { return n + 1, true })
	}
	for page, n := range hits.All() {
		fmt.Println(page, n)
	}
	// Output:
	// /a 1
	// /b 2
}

func ExampleMap_Clone() {
	samples := ordered.New[int, int]()
	samples.SetAll([]int{10, 20, 30, 40, 50}, []int{1, 5, 2, 4, 3})
	snapshot := samples.Clone()
	samples.DeleteRange(0, 45)
	fmt.Println(snapshot.Select(snapshot.Len() / 2)) // two calls, at one moment
	fmt.Println(samples.Len())
	// Output:
	// 30 2 true
	// 1
}

func ExampleMap_Atomically() {
	stock := ordered.New[string, int]()
	stock.Set("shelf", 3)
	err := stock.Atomically(func(tx *ordered.Tx[string, int]) error {
		n, _ := tx.Get("shelf")
		tx.Delete("shelf")
		if _, taken := tx.Get("basket"); taken {
			return errors.New("the basket is in use") // which undoes the Delete
		}
		tx.Set("basket", n)
		return nil
	})
	fmt.Println(maps.Collect(stock.All()), err)
	// Output: map[basket:3] <nil>
}

func ExampleMap_Atomically_takeARange() {
	jobs := ordered.New[int, string]()
	jobs.SetAll([]int{10, 20, 30}, []string{"mail", "index", "backup"})
	var due []string
	_ = jobs.Atomically(func(tx *ordered.Tx[int, string]) error {
		for at, job := range tx.Range(0, 25) {
			due = append(due, job)
			tx.Delete(at)
		}
		return nil
	})
	fmt.Println(due, jobs.Len())
	// Output: [mail index] 1
}

func ExampleMap_Atomically_addIfAbsent() {
	owners := ordered.New[string, string]()
	for _, user := range []string{"ann", "bob"} {
		err := owners.Atomically(func(tx *ordered.Tx[string, string]) error {
			if owner, taken := tx.Get("lock"); taken {
				return fmt.Errorf("held by %s", owner)
			}
			tx.Set("lock", user)
			return nil
		})
		fmt.Println(user, err)
	}
	// Output:
	// ann <nil>
	// bob held by ann
}

func ExampleNewWithTotals() {
	sales := ordered.NewWithTotals[int](func(left, right int) int { return left + right })
	sales.SetAll([]int{900, 930, 1015}, []int{40, 2, 7})
	fmt.Println(sales.TotalRange(900, 1000))
	// Output: 42 true
}

// A struct keeps several totals at once.
func ExampleNewWithTotals_several() {
	type summary struct{ sum, least, greatest int }
	latencies := ordered.NewWithTotals[int64](func(a, b summary) summary {
		return summary{a.sum + b.sum, min(a.least, b.least), max(a.greatest, b.greatest)}
	})
	for at, ms := range map[int64]int{1700: 12, 1710: 48, 1720: 30, 1810: 900} {
		latencies.Set(at, summary{ms, ms, ms})
	}
	fmt.Println(latencies.TotalRange(1700, 1800)) // {90 12 48} true
	// Output: {90 12 48} true
}

func ExampleMap_PopMin() {
	asks := ordered.New[int, string]()
	asks.SetAll([]int{103, 101, 107, 120}, []string{"ann", "bob", "cy", "dee"})
	fmt.Println(asks.PopMin())
	fmt.Println(asks.PopMax())
	fmt.Println(asks.Count(100, 105))
	asks.Clear()
	fmt.Println(asks.Len())
	// Output:
	// 101 bob true
	// 120 dee true
	// 1
	// 0
}
