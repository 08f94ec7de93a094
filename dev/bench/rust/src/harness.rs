//! Times work with criterion and reads the result back, and makes the inputs that parts share.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Duration;
use std::{array, env, fs};

use criterion::{Criterion, SamplingMode};
use serde_json::Value;
use shardwise::{Algorithm, Router, Topology};

pub struct Harness {
    criterion: Criterion,
    folder: PathBuf,
    /// Criterion needs a new name for each round.
    runs: usize,
}

impl Harness {
    pub fn new(folder: PathBuf) -> Self {
        let _ = fs::remove_dir_all(&folder);
        let criterion = Criterion::default()
            .output_directory(&folder)
            .sample_size(10)
            .nresamples(2000)
            .warm_up_time(Duration::from_millis(10))
            .measurement_time(Duration::from_millis(50));
        Self {
            criterion,
            folder,
            runs: 0,
        }
    }

    /// The median time of `work`, in nanoseconds.
    pub fn time<R>(&mut self, name: &str, mut work: impl FnMut() -> R) -> f64 {
        self.runs += 1;
        let name = format!("{} {name}", self.runs);
        let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "-");
        let mut group = self.criterion.benchmark_group("core");
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function(&name, |bencher| bencher.iter(&mut work));
        group.finish();
        let path = self
            .folder
            .join("core")
            .join(name)
            .join("new/estimates.json");
        let estimates: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        estimates["median"]["point_estimate"].as_f64().unwrap()
    }

    /// Nanoseconds a key for `route` over `keys`, which leaves its shards in `out`.
    pub fn time_each<K>(
        &mut self,
        name: &str,
        keys: &[K],
        out: &mut [u32],
        route: impl Fn(&K) -> u32,
    ) -> f64 {
        let pass = || {
            for (shard, key) in black_box(&mut *out).iter_mut().zip(black_box(keys)) {
                *shard = route(key);
            }
        };
        self.time(name, pass) / keys.len() as f64
    }

    /// Nanoseconds a key for the router's batch call on one thread.
    pub fn time_batch(
        &mut self,
        name: &str,
        keys: &[&str],
        out: &mut [u32],
        router: &Router,
    ) -> f64 {
        self.time(name, || router.shard_many_into(keys, out, 1).unwrap()) / keys.len() as f64
    }
}

/// Each side's time in each round, given a `round` that times every side once.
pub fn in_rounds<const SIDES: usize>(mut round: impl FnMut() -> [f64; SIDES]) -> [Vec<f64>; SIDES] {
    let count = env::var("BENCH_ROUNDS").expect("make sets BENCH_ROUNDS");
    let rounds: Vec<_> = (0..count.parse().unwrap()).map(|_: u32| round()).collect();
    array::from_fn(|side| rounds.iter().map(|round| round[side]).collect())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// One of the sets that dev/bench/keys.py writes, cut from one text like the lines of a file.
pub fn key_set(name: &str) -> &'static [&'static str] {
    let folder = PathBuf::from(env::var("BENCH_KEYS").expect("make sets BENCH_KEYS"));
    let text = fs::read_to_string(folder.join(name)).unwrap().leak();
    text.lines().collect::<Vec<_>>().leak()
}

pub fn named_topology(algorithm: Algorithm, nodes: usize) -> Topology {
    Topology::nodes((0..nodes).map(|node| format!("node-{node}"))).with_algorithm(algorithm)
}
