// Package bench measures forkbatch beside the standard library and other libraries. It is a module of
// its own, so that users of forkbatch never depend on those. In this folder:
//
//	go test -bench . -quick          # the corners of every spread, in about two minutes
//	go test -bench Sort              # one subject, whole
//	go run ./against main Sort       # the same, beside another commit
//
// A benchmark is a spread of cells: types, sizes, shapes and loads. The contenders of a cell take turns
// for -rounds rounds, and it reports their medians. The run ends with the median and the worst ratio of
// each spread.
package bench
