//! A cluster under threads, and what it costs in memory. The vectors have its answers.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Barrier, Mutex};
use std::thread;

use serde_json::json;
use shardwise::internal::JsonChanges;
use shardwise::{Cluster, ErrorCode, Router};

use crate::support::heap::{pause_at, watched};
use crate::support::{numbered, router};

fn on_nodes(epoch: u64, nodes: &[String]) -> String {
    json!({"epoch": epoch, "nodes": nodes}).to_string()
}

#[test]
fn no_route_mixes_two_documents_or_is_passed_by_the_settled_epoch() {
    let document = |epoch: u64| {
        let [from, to] = ["old", "new"].map(|side| json!({"nodes": [format!("{side}-{epoch}")]}));
        json!({"epoch": epoch, "phase": "copy", "from": from, "to": to}).to_string()
    };
    let (cluster, is_done) = (
        Cluster::from_json(document(1)).unwrap(),
        AtomicBool::new(false),
    );
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    let at_least = cluster.epoch();
                    let route = cluster.route("key").unwrap();
                    let epoch = route.epoch();
                    let expected = [format!("old-{epoch}"), format!("new-{epoch}")];
                    assert_eq!(Vec::from_iter(route.write()), expected);
                    assert!(at_least <= epoch && cluster.settled_epoch() <= epoch);
                }
            });
        }
        let updated = (2..=2000).all(|epoch| cluster.update(document(epoch)) == Ok(true));
        is_done.store(true, Ordering::Relaxed);
        assert!(updated);
    });
    assert_eq!(cluster.settled_epoch(), 2000);
}

#[test]
fn a_reader_does_not_wait_for_a_topology_to_be_built() {
    let cluster = Cluster::from_json(on_nodes(1, &numbered("n", 2))).unwrap();
    let large = json!({"epoch": 2, "algorithm": "ring", "nodes": numbered("n", 2000)}).to_string();
    static BUILDING: Barrier = Barrier::new(2);
    thread::scope(|scope| {
        scope.spawn(|| {
            // The ring's points are the one allocation this large.
            pause_at(8 << 20, &BUILDING);
            cluster.update(&large).unwrap();
        });
        BUILDING.wait();
        assert_eq!(cluster.route("key").unwrap().epoch(), 1);
        assert_eq!((cluster.settled_epoch(), cluster.homes().len()), (1, 2));
        drop(cluster.acquire("key", 1.25).unwrap());
        BUILDING.wait();
    });
    assert_eq!(cluster.epoch(), 2);
}

#[test]
fn a_route_may_be_closed_by_another_thread() {
    let cluster = Cluster::from_json(on_nodes(1, &numbered("n", 2))).unwrap();
    let route = cluster.route("key").unwrap();
    cluster.update(on_nodes(2, &numbered("n", 3))).unwrap();
    assert_eq!(cluster.settled_epoch(), 1);
    thread::scope(|scope| drop(scope.spawn(|| drop(route))));
    assert_eq!(cluster.settled_epoch(), 2);
}

#[test]
fn threads_that_acquire_at_once_stay_within_the_bound() {
    let cluster = Cluster::from_json(on_nodes(1, &numbered("n", 8))).unwrap();
    let (leases, start) = (Mutex::new(Vec::new()), Barrier::new(8));
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                start.wait();
                for _ in 0..2000 {
                    let lease = cluster.acquire("hot", 1.0).unwrap();
                    // None is closed, so the bound holds at every moment.
                    let loads = Vec::from_iter(cluster.loads().iter().map(|&(_, open)| open));
                    let bound = loads.iter().sum::<u64>().div_ceil(8);
                    assert!(loads.iter().all(|&open| open <= bound), "{loads:?}");
                    leases.lock().unwrap().push(lease);
                }
            });
        }
    });
    assert!(cluster.loads().iter().all(|&(_, open)| open == 2000));
    drop(leases);
    assert!(cluster.loads().iter().all(|&(_, open)| open == 0));
}

#[test]
fn a_steady_route_allocates_nothing() {
    let nodes = numbered("n", 16);
    let zoned = Vec::from_iter(nodes.iter().map(|n| json!({"name": n, "zone": &n[..2]})));
    let table = router(json!({"shards": 64}))
        .rebalance_json(json!({"nodes": nodes, "replicas": 3}).to_string());
    for (document, replicas) in [
        (on_nodes(1, &nodes), 1),
        (json!({"algorithm": "ring", "nodes": zoned}).to_string(), 3),
        (table.unwrap().to_json().into(), 1),
    ] {
        let cluster = Cluster::from_json(document).unwrap();
        let read = |key: u32| cluster.route_with_replicas(key, replicas).unwrap().read()[0].len();
        let (letters, usage) = watched(|| (0..1000).map(read).sum::<usize>());
        assert_eq!((letters >= 2000, usage.allocations), (true, 0));
    }
}

#[test]
fn a_million_routes_leave_memory_flat_even_if_they_are_forgotten() {
    let nodes = numbered("n", 16);
    let cluster = Cluster::from_json(on_nodes(0, &nodes)).unwrap();
    let ((), usage) = watched(|| {
        for epoch in 1..=1000 {
            cluster.update(on_nodes(epoch, &nodes)).unwrap();
            (0..999).for_each(|key| drop(cluster.route(key).unwrap()));
            std::mem::forget(cluster.route("key").unwrap());
        }
    });
    // Each epoch with a forgotten route keeps 16 bytes, and not its topology.
    assert!(usage.held < 32 << 10, "{usage:?}");
    assert_eq!(cluster.settled_epoch(), 1);
}

#[test]
fn the_same_text_again_is_not_parsed() {
    let text = on_nodes(1, &numbered("n", 1000));
    let cluster = Cluster::from_json(&text).unwrap();
    let (changed, usage) = watched(|| cluster.update(&text));
    assert_eq!((changed, usage.allocations), (Ok(false), 0));
}

#[test]
fn a_bare_count_is_shown_the_nodes_that_place_alike() {
    let error = Cluster::from_json(r#"{"shards": 3}"#).unwrap_err();
    assert_eq!(error.code(), ErrorCode::InvalidTopology);
    let message = error.to_string();
    assert!(
        message.contains(r#""algorithm": "jump" with "nodes": ["0", "1", "2"]"#),
        "{message}"
    );
    let cluster = Cluster::from_json(r#"{"algorithm": "jump", "nodes": ["0", "1", "2"]}"#).unwrap();
    let count = Router::from_json(r#"{"shards": 3}"#).unwrap();
    for key in 0..100 {
        assert_eq!(
            cluster.route(key).unwrap().read()[0],
            count.shard(key).to_string()
        );
    }
}

#[test]
fn the_loads_list_removed_homes_with_leases_after_the_current_ones() {
    let only = |home: u32| json!({"nodes": [format!("pod-{home}")]}).to_string();
    let cluster = Cluster::from_json(only(0)).unwrap();
    let mut leases = Vec::new();
    for home in 0..100 {
        cluster.update(only(home)).unwrap();
        let lease = cluster.acquire("key", 1.0).unwrap();
        leases.extend([3, 70].contains(&home).then_some(lease));
    }
    assert_eq!(
        cluster.loads(),
        [("pod-99", 0), ("pod-3", 1), ("pod-70", 1)]
    );
}

#[test]
#[should_panic = "a route was closed twice"]
fn a_binding_that_closes_a_route_twice_is_found_out() {
    let cluster = Cluster::from_json(r#"{"nodes": ["a"]}"#).unwrap();
    let counter = cluster.open_route(b"key", 1).unwrap().counter;
    cluster.close_route(counter);
    cluster.close_route(counter);
}
