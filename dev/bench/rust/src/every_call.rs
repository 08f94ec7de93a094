//! Every public call on keys, with each kind of key and each size of batch.

use std::hint::black_box;
use std::time::{Duration, Instant, UNIX_EPOCH};

use serde_json::{Value, json};
use shardwise::{Algorithm, Cluster, Key, Router};

use crate::harness::{Harness, in_rounds, key_set, named_topology};

const BATCH_SIZES: [usize; 5] = [1, 4, 8, 100, 1_000_000];
/// Enough that no predictor learns them.
const FEWEST_KEYS: usize = 20_000;
const DAY_SECONDS: u64 = 86_400;

type NamedCall<'a, Keys> = (&'a str, &'a dyn Fn(&Keys) -> usize);

pub fn measure(_: &mut Harness) -> Value {
    let router = Router::new(named_topology(Algorithm::Rendezvous, 16)).unwrap();
    let cluster = Cluster::from_json(router.to_json()).unwrap();
    let text = key_set("emails");
    let bytes = Vec::from_iter(text.iter().map(|key| key.as_bytes()));
    let integers = key_set("integers").iter().map(|key| key.parse().unwrap());
    let integers: Vec<u64> = integers.collect();
    let uuids = key_set("uuids").iter().map(|key| key.parse().unwrap());
    let uuids: Vec<uuid::Uuid> = uuids.collect();
    let times = |time: fn(u64) -> Duration| {
        Vec::from_iter(integers.iter().map(|&number| UNIX_EPOCH + time(number)))
    };
    let dates = times(|number| Duration::from_secs(number % 20_000 * DAY_SECONDS));
    let columns = Vec::from_iter(uuids.iter().copied().zip(dates.iter().copied()));
    let rows = [
        calls(&router, &cluster, "text", text),
        calls(&router, &cluster, "bytes", &bytes),
        calls(&router, &cluster, "integer", &integers),
        calls(&router, &cluster, "UUID as text", key_set("uuids")),
        calls(&router, &cluster, "UUID", &uuids),
        calls(&router, &cluster, "date", &dates),
        calls(
            &router,
            &cluster,
            "timestamp",
            &times(Duration::from_micros),
        ),
        calls(&router, &cluster, "UUID and date", &columns),
    ];
    json!(rows.concat())
}

fn calls<K: Key + Sync>(router: &Router, cluster: &Cluster, kind: &str, keys: &[K]) -> Vec<Value> {
    let single: [NamedCall<K>; 7] = [
        ("shard", &|key| router.shard(key) as usize),
        ("node", &|key| router.node(key).unwrap().len()),
        ("replica_shards", &|key| used(router.replica_shards(key, 2))),
        ("replica_nodes", &|key| used(router.replica_nodes(key, 2))),
        ("explain", &|key| used(router.try_explain(key))),
        ("route", &|key| cluster.route(key).unwrap().read()[0].len()),
        ("acquire", &|key| used(cluster.acquire(key, 1.25))),
    ];
    let read = |keys: &[K]| {
        let route = cluster.route_many(keys).unwrap();
        route.read().map(|(home, _)| home.len()).sum()
    };
    let batch: [NamedCall<[K]>; 6] = [
        ("shard_many", &|keys| used(router.shard_many(keys))),
        ("node_many", &|keys| used(router.node_many(keys))),
        ("replica_shards_many", &|keys| {
            used(router.replica_shards_many(keys, 2))
        }),
        ("replica_nodes_many", &|keys| {
            used(router.replica_nodes_many(keys, 2))
        }),
        ("assign", &|keys| used(router.assign(keys, 1.25))),
        ("route_many", &read),
    ];
    let row = |call: &str, size: usize, route: &dyn Fn(&[K]) -> usize| {
        let keys = &keys[..size.max(FEWEST_KEYS)];
        let time = || {
            let start = Instant::now();
            black_box(route(keys));
            [start.elapsed().as_nanos() as f64 / keys.len() as f64]
        };
        let [times] = match size > FEWEST_KEYS {
            true => [time().to_vec()],
            false => in_rounds(time),
        };
        json!({"call": call, "keys": kind, "size": size, "ns": times})
    };
    let singles = single.map(|(name, call)| row(name, 0, &|keys| keys.iter().map(call).sum()));
    let batches = batch.iter().flat_map(|(name, call)| {
        BATCH_SIZES.map(|size| row(name, size, &|keys| keys.chunks(size).map(call).sum()))
    });
    singles.into_iter().chain(batches).collect()
}

fn used<T>(result: shardwise::Result<T>) -> usize {
    drop(black_box(result.unwrap()));
    1
}
