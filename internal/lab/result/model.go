package result

import "time"

// Model is the cost model of the queue's batches, fitted to one machine.
type Model struct {
	// HandOver is the measured time for one core to see another's write.
	HandOver time.Duration `json:"hand_over_ns"`
	// Barrier is the measured time of one synchronization step of two members.
	Barrier time.Duration `json:"barrier_ns"`
	// Formula states the model, a line an entry.
	Formula []string `json:"formula"`
	// Checks sets the model beside measurements that it was not fitted to.
	Checks []ModelCheck `json:"checks"`
	// Predictions are computed, not measured.
	Predictions []Prediction `json:"predictions"`
}

// Setting is what the model is asked about.
type Setting struct {
	CompareCost time.Duration `json:"compare_cost_ns"`
	BackEnd     Contender     `json:"back_end"`
	Cores       int           `json:"cores"`
}

// ModelCheck is a back end's speed-up over Sequential at one size of batch.
type ModelCheck struct {
	Setting
	Batch     int     `json:"batch"`
	Predicted float64 `json:"predicted_speedup"`
	Measured  float64 `json:"measured_speedup"`
}

// Prediction is what the model expects of a back end.
type Prediction struct {
	Setting
	// Crossover is the smallest batch on which it overtakes Sequential, or zero
	// if it does so on none of the sizes whose work was measured.
	Crossover int `json:"crossover_batch"`
	// Speedup is that over Sequential on a batch of one call a core.
	Speedup float64 `json:"speedup"`
}
