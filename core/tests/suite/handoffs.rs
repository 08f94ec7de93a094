//! Fenced documents as the mover builds them, and as a service's threads pass them on.

use std::thread;

use shardwise::internal::{ClusterDocument, Step};
use shardwise::{Cluster, ErrorCode, Router};

fn parse(json: &str) -> Router {
    Router::from_json(json).unwrap()
}

fn handoff(epoch: u64, moved: &[&str]) -> ClusterDocument {
    let from = parse(r#"{"nodes": ["a", {"name": "b", "address": "db-b"}], "down": ["a"]}"#);
    let to = parse(r#"{"algorithm": "jump", "nodes": ["c", "a", "d"], "down": ["d"]}"#);
    let moved = moved.iter().map(|&home| home.into()).collect();
    ClusterDocument::handoff(epoch, from, to, moved).unwrap()
}

#[test]
fn a_key_is_at_its_new_home_once_its_old_home_has_moved_whatever_is_down() {
    let old = parse(r#"{"nodes": ["a", "b"]}"#);
    let new = parse(r#"{"algorithm": "jump", "nodes": ["c", "a", "d"]}"#);
    let (before, between) = (handoff(1, &[]), handoff(2, &["db-b"]));
    for key in (0..500).map(|key| key.to_string()) {
        let expected = match old.node(&key).unwrap() {
            "a" => ["a", "a"],
            _ => ["db-b", new.node(&key).unwrap()],
        };
        let found = [&before, &between].map(|document| document.home_of(key.as_bytes()).unwrap());
        assert_eq!(found, expected);
    }
}

#[test]
fn a_document_is_written_with_canonical_topologies_and_read_back() {
    let small = parse(r#"{"nodes": [{"name": "a\"", "weight": 1e-7}]}"#);
    let fenced = ClusterDocument::fenced(4, small).unwrap();
    assert_eq!(
        fenced.to_json(),
        r#"{"epoch":4,"fenced":true,"version":1,"algorithm":"rendezvous","nodes":[{"name":"a\"","weight":0.0000001}]}"#
    );
    for document in [fenced, handoff(5, &[]), handoff(7, &["db-b", "a"])] {
        let read = ClusterDocument::from_json(document.to_json().as_bytes()).unwrap();
        assert!(read == document && read.is_fenced());
    }
}

#[test]
fn a_fence_needs_one_named_home_for_each_key_and_takes_no_step_of_dual_writes() {
    let two_owners =
        r#"{"shards": 1, "nodes": ["a", "b"], "table": [{"shards": "0", "nodes": ["a", "b"]}]}"#;
    for (json, cause) in [
        (r#"{"shards": 3}"#, "needs named nodes"),
        (two_owners, "shard 0 has several owners"),
    ] {
        let error = ClusterDocument::fenced(1, parse(json)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let document = handoff(1, &[]);
    for refused in [document.begin(document.from()), document.step(Step::Done)] {
        assert!(refused.unwrap_err().to_string().contains("shardwise-move"));
    }
}

#[test]
fn threads_pass_the_homes_documents_in_any_order() {
    let cluster = Cluster::from_json(handoff(1, &[]).to_json()).unwrap();
    thread::scope(|scope| {
        for stride in [1, 7, 11, 49] {
            let cluster = &cluster;
            scope.spawn(move || {
                for epoch in (0..50).map(|step| 1 + step * stride % 50) {
                    cluster.update(handoff(epoch, &[]).to_json()).unwrap();
                    assert!(cluster.epoch() >= epoch);
                }
            });
        }
    });
    assert_eq!(cluster.epoch(), 50);
    let from_before_the_fence = cluster.update(r#"{"nodes": ["a", "b"]}"#);
    assert_eq!(
        from_before_the_fence.unwrap_err().code(),
        ErrorCode::StaleEpoch
    );
}
