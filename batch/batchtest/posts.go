package batchtest

import (
	"fmt"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
)

// runPosts checks a Combiner in the given mode against a reference that takes one request at a time. That is the Model, or
// else a structure that is applied in the way first.
func (s Subject[In, Out]) runPosts(mode batch.Mode, first way) error {
	if s.MayPost == nil {
		return nil
	}
	c := batch.New(s.New(), batch.WithMode(mode))
	var requests []In
	var got, want []Out
	failure := fault.Isolate(func() {
		single := s.singly(first)
		_, want = s.postsThenCalls(func(in In) { single(in) }, single)
		requests, got = s.postsThenCalls(c.Post, c.Do)
		c.Flush()
	})
	if failure != nil {
		return fmt.Errorf("the apply panicked: %w", failure)
	}
	for i, in := range requests {
		if !s.agree(in, got[i], want[i]) {
			return fmt.Errorf("the request %+v got %+v, but %+v if the posts before it are applied one at a time", in, got[i], want[i])
		}
	}
	return nil
}

func (s Subject[In, Out]) singly(w way) func(In) Out {
	if s.Model != nil {
		return s.Model()
	}
	apply := s.New()
	return func(in In) Out {
		out := make([]Out, 1)
		applyBy(w, apply, []In{in}, out)
		return out[0]
	}
}

// postsThenCalls posts all that it may of each batch, and then makes the other requests. It returns those, and their answers.
func (s Subject[In, Out]) postsThenCalls(post func(In), do func(In) Out) (requests []In, answers []Out) {
	for _, in := range s.eachBatch {
		for i, request := range in {
			// Only an answer can show the order of posts, so a batch that has no other call ends with one.
			needsCall := i == len(in)-1 && len(requests) == len(answers)
			if s.MayPost(request) && !needsCall {
				post(request)
			} else {
				requests = append(requests, request)
			}
		}
		for _, request := range requests[len(answers):] {
			answers = append(answers, do(request))
		}
	}
	return requests, answers
}
