package costmodel

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// PostBatch is the number of posts that the model takes a batch to have. A real batch has about a millisecond of
// work, which is some thousands of posts.
const PostBatch = 8192

// fitPosting models each result of posting, which has one point, with a client on each core. Every subject must have
// a result without work between calls. The profiles of in are those of the subjects that post.
func fitPosting(in Inputs, results []result.Result) result.PostingModel {
	m := result.PostingModel{Profiles: in.Profiles}
	results = slices.DeleteFunc(slices.Clone(results), func(r result.Result) bool { return r.Experiment != result.Posting })
	for _, r := range results {
		bare := results[slices.IndexFunc(results, func(o result.Result) bool { return o.Subject() == r.Subject() && o.Work == 0 })]
		for _, c := range []result.Contender{result.Static, result.Dynamic, result.Buffered, result.Mutex} {
			here := result.Setting{Subject: r.Subject(), BackEnd: c, Cores: r.Procs}
			barePost, work := 1/max(1, bare.Points[0].Row(c).Throughput.Median), r.Work.Seconds()
			seconds := func(s result.Setting) float64 { return max(barePost, (work+barePost)/float64(s.Cores)) }
			if !c.IsLock() {
				apply := func(s result.Setting) float64 { return in.scheduled(s, PostBatch) / PostBatch }
				logging := max(0, (barePost-apply(here))*float64(r.Procs))
				seconds = func(s result.Setting) float64 { return (work+logging)/float64(s.Cores) + apply(s) }
				if r.Work == 0 {
					m.Logging = append(m.Logging, result.CallCost{Setting: here, PerCall: duration(logging)})
				}
			}
			m.Rates = append(m.Rates, postRates(r, c, seconds)...)
		}
	}
	return m
}

// postRates returns a contender's rate on each number of cores, given the seconds that a post takes there.
func postRates(r result.Result, c result.Contender, seconds func(result.Setting) float64) []result.PostRate {
	var rates []result.PostRate
	for _, cores := range Cores(r.Procs) {
		s := result.Setting{Subject: r.Subject(), BackEnd: c, Cores: cores}
		rate := result.Rate{Setting: s, Clients: cores, Predicted: 1 / seconds(s)}
		if cores == r.Procs {
			rate.Measured = r.Points[0].Row(c).Throughput.Median
		}
		rates = append(rates, result.PostRate{Rate: rate, Work: r.Work})
	}
	return rates
}
