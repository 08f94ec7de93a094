//! Prints `ROW<TAB>NANOSECONDS` for each call. It uses only released names, so that it can be built
//! beside the last release's core too.

use std::hint::black_box;
use std::time::Instant;
use std::{env, fs};

use shardwise::Router;

const KEY_COUNT: usize = 100_000;
const PASSES: usize = 5;

fn main() {
    let folder = env::var("BENCH_KEYS").expect("make sets BENCH_KEYS");
    let text = fs::read_to_string(format!("{folder}/emails")).unwrap();
    let keys = Vec::from_iter(text.lines().take(KEY_COUNT));
    let algorithms = "jump jumpback permutation ring rendezvous libmemcached twemproxy uhashring nginx pymemcache kafka guava go-redis";
    let unweighted = algorithms.split(' ').map(|algorithm| (algorithm, 50, 1));
    let weighted = [3, 10, 32, 50].map(|nodes| ("rendezvous", nodes, 4));
    for (algorithm, nodes, weights) in unweighted.chain(weighted) {
        let node = |number: usize| match (format!(r#""10.0.0.{number}:11211""#), number % weights) {
            (name, 0) => name,
            (name, more) => format!(r#"{{"name": {name}, "weight": {}}}"#, 1 + more),
        };
        let listed = Vec::from_iter((0..nodes).map(node)).join(",");
        // An earlier release may lack the algorithm.
        let Ok(router) = Router::from_json(format!(
            r#"{{"algorithm": "{algorithm}", "nodes": [{listed}]}}"#
        )) else {
            continue;
        };
        let row = format!(
            "{algorithm} of {nodes}{}",
            if weights > 1 { ", weighted" } else { "" }
        );
        time(&format!("{row}, a key"), || {
            Vec::from_iter(keys.iter().map(|key| router.shard(key)))
        });
        time(&format!("{row}, a batch"), || {
            router.shard_many(&keys).unwrap()
        });
        if ["jump", "ring", "libmemcached"].contains(&algorithm) {
            time(&format!("{row}, a batch of 3 replicas"), || {
                router.replica_shards_many(&keys, 3).unwrap()
            });
        }
    }
}

fn time(row: &str, route: impl Fn() -> Vec<u32>) {
    let pass = |_| {
        let start = Instant::now();
        black_box(route());
        start.elapsed().as_nanos() as f64 / KEY_COUNT as f64
    };
    println!(
        "{row}\t{}",
        (0..PASSES).map(pass).fold(f64::INFINITY, f64::min)
    );
}
