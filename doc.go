// Package forkbatch is the root of a library for fork-join parallelism, and for making batched data
// structures concurrent by parallel combining. It has no API of its own. Import one of these:
//
//   - wsruntime: fork-join on a work-stealing scheduler, with loops, sorts and a profiler
//   - batch: a combiner for a structure of your own, a batcher for I/O, and a read-optimized wrapper
//   - batch/batchtest: tests and benchmarks for such a structure
//   - structures/pq: strict concurrent priority queues, plain, keyed and timed
//   - structures/ordered: a concurrent ordered map, with snapshots
//   - structures/graph: a concurrent graph with fully dynamic connectivity
//   - staticpram: a fixed team of processes that meet in synchronization steps
//   - deque: a Chase–Lev work-stealing deque
package forkbatch
