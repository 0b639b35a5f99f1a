// Package graphfile reads graphs from the files that people have: edge lists
// (SNAP, KONECT, CSV, TSV), Matrix Market, METIS and DIMACS, plain or gzipped.
//
// It tolerates whatever leaves the meaning of a file certain, and says so in
// [Graph.Notes]. A file that is broken or has two readings is refused, with its
// name, the line, the cause and the flag that settles it, if one does.
package graphfile

// Format names a file format. The empty string means [Auto].
type Format string

// The values of the --input-format flag.
const (
	Auto         Format = "auto"
	EdgeList     Format = "edgelist"
	MatrixMarket Format = "mtx"
	METIS        Format = "metis"
	DIMACS       Format = "dimacs"
)

// Header says whether an edge list's first row names its columns. The empty
// string means [HeaderAuto].
type Header string

// The values of the --header flag.
const (
	HeaderAuto Header = "auto"
	HeaderYes  Header = "yes"
	HeaderNo   Header = "no"
)

// Options override detection. The zero value detects everything.
type Options struct {
	// Format is the --input-format flag.
	Format Format
	// Header is the --header flag.
	Header Header
	// Columns is the --columns flag: the two columns of an edge list that hold vertices, by number from 1 or by name.
	Columns []string
	// Replay keeps the events, and makes a bad or missing time an error.
	Replay bool
	// TimeColumn is the --time-column flag: the column of an edge list that holds times, by number from 1 or by name.
	// If it is empty, that is a column that the header names as a time, or the fourth of a KONECT file, or else none.
	TimeColumn string
}

// Edge joins two different vertices, with U < V.
type Edge struct{ U, V int32 }

// Event is one row of an edge list that has a time column.
type Event struct {
	Edge
	// Time is the column's number, rounded down, or Unix seconds for a date.
	Time int64
}

// Timeline sums up the events.
type Timeline struct {
	Events      int
	First, Last int64
}

// Graph is the undirected simple graph that a file describes.
type Graph struct {
	// Name is the name given to [Read], or the path given to [Load].
	Name string
	// Format is the format that the file was read in, never [Auto].
	Format Format
	// Vertices counts the vertices, which are numbered from 0: by first
	// appearance in an edge list, and in the file's own order otherwise.
	Vertices int
	// Edges holds each edge once, sorted by U and then by V.
	Edges []Edge
	// Timeline is nil unless there is a column of times, and all can be read.
	Timeline *Timeline
	// Events holds, for a replay, every row but the loops, stably sorted by time.
	Events []Event
	// Loops counts the rows dropped for joining a vertex to itself.
	Loops int
	// Repeats counts the rows merged into another row with the same two ends.
	Repeats int
	// Notes says in plain words what else was skipped or decoded.
	Notes []string
}
