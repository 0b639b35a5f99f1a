package graph_test

import (
	"encoding/json"
	"fmt"
	"log"
	"slices"

	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func Example() {
	g := graph.New(4)
	g.AddEdge(0, 1)
	g.AddEdge(1, 2)
	g.AddEdge(2, 0)
	g.RemoveEdge(0, 1)
	fmt.Println(g.Connected(0, 1), g.Connected(0, 3), g.Components())
	// Output: true false 2
}

// No other caller sees the graph without the edge.
func ExampleGraph_Apply() {
	g := graph.FromEdges(3, []graph.Edge{{U: 0, V: 1}, {U: 1, V: 2}})
	answers := g.Apply([]graph.Op{
		{Kind: graph.OpRemoveEdge, U: 0, V: 1},
		{Kind: graph.OpConnected, U: 0, V: 1},
		{Kind: graph.OpAddEdge, U: 0, V: 1},
	})
	fmt.Println("is a bridge:", !answers[1])
	// Output: is a bridge: true
}

func ExampleNamed() {
	g := graph.NewNamed[string]()
	g.AddEdge("Oslo", "Bergen")
	g.AddEdge("Bergen", "Stavanger")
	fmt.Println(g.Connected("Oslo", "Stavanger"), g.ComponentSize("Oslo"))
	// Output: true 3
}

func ExampleNamed_Link() {
	records := graph.NewNamed[string]()
	records.AddEdge("ann@example.com", "555-0100")
	if change := records.Link("A. Smith", "555-0100"); change.Regrouped {
		fmt.Println(change.Other, "is now part of", change.Kept)
	}
	fmt.Println(records.Path("ann@example.com", "A. Smith"))
	records.RemoveVertex("555-0100")
	fmt.Println(records.Components())
	// Output:
	// A. Smith is now part of ann@example.com
	// [ann@example.com 555-0100 A. Smith]
	// 2
}

func ExampleNamedFromEdges() {
	g := graph.NewNamed[string]()
	g.AddEdge("Oslo", "Bergen")
	g.AddVertex("Svalbard")

	type saved struct {
		Vertices []string
		Edges    []graph.NamedEdge[string]
	}
	data, err := json.Marshal(saved{slices.Collect(g.Vertices()), slices.Collect(g.Edges())})
	if err != nil {
		log.Fatal(err)
	}

	var s saved
	if err := json.Unmarshal(data, &s); err != nil {
		log.Fatal(err)
	}
	loaded := graph.NamedFromEdges(s.Vertices, s.Edges)

	fmt.Println(loaded.Connected("Bergen", "Oslo"), loaded.Components())
	// Output: true 2
}

func ExampleNamed_ComponentWeight() {
	accounts := graph.NewNamed[string]()
	accounts.AddWeight("a", 100)
	accounts.AddWeight("c", 20)
	accounts.AddEdge("a", "b")
	accounts.AddEdge("b", "c")
	if accounts.Cut("a", "b").Regrouped {
		fmt.Println(accounts.ComponentWeight("a"), accounts.ComponentWeight("b")) // 100 20
	}
	// Output: 100 20
}

// Either part of a split may be the larger, so compare their sizes before walking one.
func ExampleGraph_Cut() {
	g := graph.FromEdges(4, []graph.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 3}})
	if change := g.Cut(2, 3); change.Regrouped {
		smaller := change.Other
		if g.ComponentSize(change.Kept) < g.ComponentSize(smaller) {
			smaller = change.Kept
		}
		fmt.Println(g.Component(smaller))
	}
	// Output: [3]
}

func ExampleGraph_PostAddEdge() {
	edges := []graph.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 3, V: 4}}
	g := graph.New(5)
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, len(edges), func(_ *wsruntime.Worker, lo, hi int) {
			for _, e := range edges[lo:hi] {
				g.PostAddEdge(e.U, e.V)
			}
		})
	})
	fmt.Println(g.Components()) // sees every post
	// Output: 2
}
