package result

// Inspection is what a graph file holds.
type Inspection struct {
	File       string `json:"file"`
	Format     string `json:"format"`
	Vertices   int    `json:"vertices"`
	Edges      int    `json:"edges"`
	Components int    `json:"components"`
	// Largest counts the vertices of the largest component.
	Largest int `json:"largest"`
	// Loops and Repeats count the rows that were dropped and merged.
	Loops   int `json:"loops"`
	Repeats int `json:"repeats"`
	// Timeline is nil without a time column.
	Timeline *Timeline `json:"timeline,omitempty"`
	// Notes says what else was skipped or decoded.
	Notes []string `json:"notes,omitempty"`
}

// Timeline describes the timed rows of a file, in the file's unit of time.
type Timeline struct {
	Events int   `json:"events"`
	First  int64 `json:"first"`
	Last   int64 `json:"last"`
}
