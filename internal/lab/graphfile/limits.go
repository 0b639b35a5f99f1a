package graphfile

import (
	"fmt"

	"github.com/forkbatch/forkbatch/internal/core/conn"
)

// Limits on one file. Memory follows the size of the text, never a count that
// the text claims.
const (
	// MaxBytes bounds the text after decompression: over 10^8 typical edges.
	MaxBytes = 2_000_000_000
	// MaxVertices is the most that the library's graph holds.
	MaxVertices = conn.MaxVertices
	// MaxUnlisted bounds how far a claimed vertex count may exceed the length
	// of the text in bytes. Callers allocate for every vertex, and a few bytes
	// must not make them allocate gigabytes for vertices that no edge names.
	MaxUnlisted = 1 << 22
)

// checkVertices refuses a header that claims more vertices than the limits allow.
func checkVertices(vertices uint64, textBytes int) error {
	if vertices > MaxVertices {
		return fmt.Errorf("the header claims %d vertices, over the limit of %d", vertices, MaxVertices)
	}
	if limit := uint64(textBytes) + MaxUnlisted; vertices > limit {
		return fmt.Errorf("the header claims %d vertices, over the limit of %d for a file of %d bytes",
			vertices, limit, textBytes)
	}
	return nil
}
