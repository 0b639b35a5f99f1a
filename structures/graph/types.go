package graph

// Edge is an undirected edge.
type Edge struct {
	// U and V are its two vertices, in either order.
	U, V int
}

// Op is one operation of [Graph.Apply].
type Op struct {
	// Kind says which method it stands for.
	Kind Kind
	// U and V are that method's two vertices.
	U, V int
}

// NamedEdge is an [Edge] of a [Named] graph.
type NamedEdge[K comparable] struct {
	// U and V are its two vertices, in either order.
	U, V K
}

// NamedOp is one operation of [Named.Apply].
type NamedOp[K comparable] struct {
	// Kind says which method it stands for.
	Kind Kind
	// U and V are that method's two vertices.
	U, V K
}

// Kind says which method an [Op] stands for.
type Kind uint8

// The kinds of [Op], each named after its method.
const (
	OpConnected Kind = iota
	OpHasEdge
	OpAddEdge
	OpRemoveEdge
)

// Change is what a call of Link or Cut did.
type Change[V comparable] struct {
	// Edge says that the edge was added, or removed.
	Edge bool
	// Regrouped says that this merged two components, or split one.
	Regrouped bool
	// If it did, Kept is the representative of the whole and of one part, and Other is that of the other part. So a
	// merge absorbs Other into Kept, and a split takes Other out of Kept. Otherwise both are the zero value.
	// After a split, Other may stand for the larger part.
	Kept, Other V
}
