package graph_test

import (
	"fmt"

	"github.com/forkbatch/forkbatch/structures/graph"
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
