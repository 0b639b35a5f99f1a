package result

import "time"

// Model is the cost model of the structures' batches, on one machine.
type Model struct {
	// HandOver is the measured time for one core to see another's write.
	HandOver time.Duration `json:"hand_over_ns"`
	// Barrier is the measured time of one synchronization step of two members.
	Barrier time.Duration `json:"barrier_ns"`
	// Gathering, Sharing and Profiles are the rest of what the model is made from.
	Gathering []Gathering `json:"gathering"`
	Sharing   []CallCost  `json:"sharing"`
	Profiles  []Profile   `json:"profiles"`
	// Formula states the model, a line an entry.
	Formula []string `json:"formula"`
	// Checks sets the model beside ready-made batches, whose times it does not use.
	Checks []ModelCheck `json:"checks"`
	// Predictions are computed, not measured.
	Predictions []Prediction `json:"predictions"`
	// Rates are the model's throughputs under clients. Those on the machine's own cores are checks too.
	Rates []Rate `json:"rates"`
	// Posting is the model of clients that post.
	Posting PostingModel `json:"posting"`
}

// PostingModel is the cost model of clients that post, one on each core.
type PostingModel struct {
	// Profiles are of one batch of posts.
	Profiles []Profile `json:"profiles"`
	// Logging is what a post costs its own core, apart from its share of the apply.
	Logging []CallCost `json:"logging"`
	// Rates are the model's throughputs. Those on the machine's own cores, with work between calls, are checks too.
	Rates []PostRate `json:"rates"`
}

// PostRate is the posts a second of a back end or of a lock.
type PostRate struct {
	Rate
	// Work is what a client does between two posts.
	Work time.Duration `json:"work_ns"`
}

// Subject is a structure under a workload.
type Subject struct {
	Structure   Structure     `json:"structure"`
	Workload    Workload      `json:"workload"`
	CompareCost time.Duration `json:"compare_cost_ns"`
}

// Subject returns what the model knows a case by.
func (c Case) Subject() Subject { return Subject{c.Structure, c.Workload, c.CompareCost} }

// Setting is what the model is asked about.
type Setting struct {
	Subject
	BackEnd Contender `json:"back_end"`
	Cores   int       `json:"cores"`
}

// Gathering is what a client's call costs beyond its share of a ready-made batch.
type Gathering struct {
	Subject
	Clients int           `json:"clients"`
	PerCall time.Duration `json:"per_call_ns"`
}

// CallCost is a cost of each call that no profile sees, such as that of moving its data between cores.
type CallCost struct {
	Setting
	PerCall time.Duration `json:"per_call_ns"`
}

// Profile is what a back end's profiler says of one batch.
type Profile struct {
	Subject
	BackEnd Contender `json:"back_end"`
	Batch   int       `json:"batch"`
	// Team is the number of members in Static. A Dynamic profile holds for any number of workers.
	Team int `json:"team,omitempty"`
	// Sequential is the time of the sequential apply, taken at the same moment.
	Sequential time.Duration `json:"sequential_ns"`
	Shape
}

// Shape is how a batch divides between cores.
type Shape struct {
	Work time.Duration `json:"work_ns"`
	Span time.Duration `json:"span_ns"`
	// Passages counts the barriers, or the forks that could be stolen, along the span.
	Passages float64 `json:"passages"`
}

// ModelCheck is a back end's speed-up over Sequential at one size of batch.
type ModelCheck struct {
	Setting
	Batch     int     `json:"batch"`
	Predicted float64 `json:"predicted_speedup"`
	Measured  float64 `json:"measured_speedup"`
}

// Prediction is what the model expects of a back end on ready-made batches.
type Prediction struct {
	Setting
	// Crossover is the smallest batch on which it overtakes Sequential, or zero
	// if it does so on none of the sizes whose work was measured.
	Crossover int `json:"crossover_batch"`
	// Speedup is that over Sequential on a batch of one call a core.
	Speedup float64 `json:"speedup"`
}

// Rate is the calls a second of a back end or of Mutex.
type Rate struct {
	Setting
	Clients   int     `json:"clients"`
	Predicted float64 `json:"predicted_calls_per_second"`
	// Measured is zero unless the machine has this many cores.
	Measured float64 `json:"measured_calls_per_second,omitempty"`
}
