package ordered_test

import (
	"fmt"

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
