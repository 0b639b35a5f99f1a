// Package bench measures forkbatch beside the standard library and other libraries. It is a module of
// its own, so that users of forkbatch never depend on those. Run it with
//
//	go test -run '^$' -bench . -benchtime 1x -timeout 1h
//
// The contenders of a benchmark take turns for -rounds rounds, and it reports their medians.
package bench
