package wsruntime

import "context"

// Each calls f on every element of s, in parallel on the default pool, and returns the first error.
// That error, a panic, or the end of ctx cancels the context that f gets, and no new call starts after it.
// Each returns nil only if every call ran and returned nil. It may be called from a task.
//
// It runs about GOMAXPROCS calls at a time, which suits calls that compute or read local files. For calls
// that mostly wait, use goroutines.
func Each[E any](ctx context.Context, s []E, f func(ctx context.Context, e E) error) error {
	if ctx == nil || f == nil {
		panic("wsruntime: Each with a nil context or function")
	}
	return eachIndex(ctx, len(s), func(ctx context.Context, i int) error { return f(ctx, s[i]) })
}

// Map is [Each] for calls with results, which it returns in the order of s. With an error it returns none.
func Map[E, R any](ctx context.Context, s []E, f func(ctx context.Context, e E) (R, error)) ([]R, error) {
	if ctx == nil || f == nil {
		panic("wsruntime: Map with a nil context or function")
	}
	results := make([]R, len(s))
	err := eachIndex(ctx, len(s), func(ctx context.Context, i int) (err error) {
		results[i], err = f(ctx, s[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

func eachIndex(ctx context.Context, n int, f func(ctx context.Context, i int) error) error {
	if n == 0 {
		return nil
	}
	var c canceller
	c.ctx, c.cancel = context.WithCancelCause(ctx)
	defer c.cancel(nil)
	Run(func(w *Worker) {
		ForGrain(w, 0, n, 1, func(_ *Worker, i, _ int) { c.run(func() error { return f(c.ctx, i) }) })
	})
	return c.firstError()
}
