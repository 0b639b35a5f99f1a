package batch_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/forkbatch/forkbatch/batch"
)

var errNoUser = errors.New("no such user")

// fetchNames stands for one query to a database.
func fetchNames(context.Context, []int) (map[int]string, error) {
	return map[int]string{1: "Ada", 2: "Alan"}, nil
}

func ExampleBatcher() {
	names := batch.NewBatcher(func(ctx context.Context, ids []int, names []string, errs []error) {
		found, err := fetchNames(ctx, ids) // one round trip for all
		for i, id := range ids {
			name, ok := found[id]
			names[i], errs[i] = name, err
			if err == nil && !ok {
				errs[i] = errNoUser
			}
		}
	}, batch.WithMaxBatch(500), batch.WithMaxWaiting(10_000))

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	fmt.Println(names.Do(ctx, 1)) // from any goroutine
	fmt.Println(names.Do(ctx, 3))
	fmt.Println(names.Close(ctx))
	// Output:
	// Ada <nil>
	//  no such user
	// <nil>
}
