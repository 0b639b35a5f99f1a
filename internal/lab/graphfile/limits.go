package graphfile

import (
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/lab/textfile"
)

// Limits on one file. Memory follows the graph, never the text or a count that the text claims.
const (
	maxBytes = textfile.MaxBytes
	maxLine  = textfile.MaxLine
	// MaxVertices is the most that the library's graph holds.
	MaxVertices = conn.MaxVertices
	// MaxUnlisted bounds how far a claimed vertex count may exceed the length
	// of the text in bytes. Callers allocate for every vertex, and a few bytes
	// must not make them allocate gigabytes for vertices that no edge names.
	MaxUnlisted = 1 << 22
	// headBytes is the start of the text, from which its format and layout are decided.
	headBytes  = 2 << 20
	blockBytes = 256 << 10
)
