package graphfile

import (
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/lab/textfile"
)

// Limits on one file. Memory follows the graph, never the text or a count that the text claims.
const (
	maxLine = textfile.MaxLine
	// MaxVertices is the most that the library's graph holds.
	MaxVertices = conn.MaxVertices
	// A header may claim freeVertices, and verticesPerEdge more for each distinct edge. Callers allocate for every
	// vertex, so if these are larger, a small file can make them allocate gigabytes for vertices that no edge names.
	freeVertices, verticesPerEdge = 1 << 22, 16
	// headBytes is the start of the text, from which its format and layout are decided.
	headBytes  = 2 << 20
	blockBytes = 256 << 10
)
