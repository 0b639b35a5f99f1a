// The rayon side of BenchmarkFork and BenchmarkSort.
// Usage: rayon fib|sort THREADS. It prints nanoseconds a fork, or a key.

use rayon::prelude::*;
use std::hint::black_box;
use std::time::Instant;

fn fib(n: u64) -> u64 {
    if n < 2 {
        return n;
    }
    let (a, b) = rayon::join(|| fib(n - 1), || fib(n - 2));
    a + b
}

fn fork_time() -> f64 {
    let forks = fib(36) - 1; // also warms the pool up
    let start = Instant::now();
    black_box(fib(black_box(35)));
    start.elapsed().as_nanos() as f64 / forks as f64
}

fn sort_time() -> f64 {
    let mut x = 88172645463325252u64;
    let mut next = || {
        x ^= x << 13;
        x ^= x >> 7;
        x ^= x << 17;
        (x >> 1) as i64
    };
    let mut keys: Vec<i64> = (0..10_000_000).map(|_| next()).collect();
    let start = Instant::now();
    keys.par_sort_unstable();
    start.elapsed().as_nanos() as f64 / black_box(keys).len() as f64
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let (job, threads): (fn() -> f64, _) = match &args[1..] {
        [name, threads] if name == "fib" => (fork_time, threads),
        [name, threads] if name == "sort" => (sort_time, threads),
        _ => panic!("usage: rayon fib|sort THREADS"),
    };
    let threads = threads.parse().expect("THREADS must be a number");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    println!("{}", pool.expect("no thread pool").install(job));
}
