package batch_test

import (
	"context"
	"expvar"
	"fmt"
	"time"

	"github.com/forkbatch/forkbatch/batch"
)

// export stands for one call to a log collector.
func export(_ context.Context, lines []string, _ []struct{}, _ []error) { fmt.Println(lines) }

func ExampleBatcher_Submit() {
	ctx := context.Background()

	logs := batch.NewBatcher(export, batch.WithMaxWait(time.Minute), batch.WithMaxWaiting(10_000))
	for _, line := range []string{"started", "listening", "ready"} {
		if _, err := logs.Submit(line); err != nil {
			fmt.Println("dropped:", err)
		}
	}
	fmt.Println(logs.Flush(ctx)) // sends all three in one batch
	// Output:
	// [started listening ready]
	// <nil>
}

func ExampleBatcher_Abort() {
	stall := func(ctx context.Context, _ []string, _ []struct{}, _ []error) { <-ctx.Done() }
	logs := batch.NewBatcher(stall)
	ticket, _ := logs.Submit("stopping")

	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
	defer cancel()
	if err := logs.Close(ctx); err != nil {
		logs.Abort()
	}

	_, err := ticket.Wait(context.Background())
	fmt.Println("failed:", err != nil)
	// Output: failed: true
}

// vars is served at /debug/vars.
var vars = expvar.NewMap("batchers")

func ExampleBatcher_Stats() {
	logs := batch.NewBatcher(export)
	vars.Set("logs", expvar.Func(func() any { return logs.Stats() })) // vars is from expvar.NewMap
	fmt.Println(vars.Get("logs"))
	// Output:
	// {"Waiting":0,"InFlight":0,"Batches":0,"Requests":0,"WaitSeconds":0,"Closed":0,"Overloaded":0,"TooLarge":0,"Withdrawn":0,"Abandoned":0,"Failed":0}
}
