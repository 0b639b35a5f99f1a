// The rayon side of BenchmarkFork and BenchmarkSort.
// Usage: rayon fib THREADS, or rayon TYPE THREADS FILE, where the file holds the items to sort.
// It prints nanoseconds a fork, or an item.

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

fn sort_time<T: Copy + Default>(file: &str, sort: impl Fn(&mut [T])) -> f64 {
    let bytes = std::fs::read(file).expect("cannot read FILE");
    let mut items = vec![T::default(); bytes.len() / std::mem::size_of::<T>()];
    let size = std::mem::size_of_val(&items[..]);
    // Every type that is sorted here is plain data.
    unsafe { std::ptr::copy_nonoverlapping(bytes.as_ptr(), items.as_mut_ptr() as *mut u8, size) };
    let start = Instant::now();
    sort(&mut items);
    start.elapsed().as_nanos() as f64 / black_box(items).len() as f64
}

fn run(job: &str, file: &str) -> f64 {
    match job {
        "fib" => fork_time(),
        "i64" => sort_time::<i64>(file, |s| s.par_sort_unstable()),
        "u32" => sort_time::<u32>(file, |s| s.par_sort_unstable()),
        "i16" => sort_time::<i16>(file, |s| s.par_sort_unstable()),
        "u8" => sort_time::<u8>(file, |s| s.par_sort_unstable()),
        "f64" => sort_time::<f64>(file, |s| s.par_sort_unstable_by(f64::total_cmp)),
        "f32" => sort_time::<f32>(file, |s| s.par_sort_unstable_by(f32::total_cmp)),
        "record" => sort_time::<[i64; 2]>(file, |s| s.par_sort_unstable_by_key(|r| r[0])),
        _ => panic!("unknown job {job}"),
    }
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    assert!(args.len() >= 3, "usage: rayon fib THREADS, or rayon TYPE THREADS FILE");
    let threads = args[2].parse().expect("THREADS must be a number");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let file = args.get(3).map_or("", |f| f);
    println!("{}", pool.expect("no thread pool").install(|| run(&args[1], file)));
}
