//! However a topology was reached, its router equals a fresh build.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::json;
use shardwise::Router;
use shardwise::internal::JsonChanges;

use crate::support::reference::{Cluster, Member};
use crate::support::strategies::{count, counted, named, seeded};
use crate::support::{NATIVE, numbered, router};

fn assert_same(reached: &Router, fresh: &Router, members: &[Member]) {
    assert_eq!(reached.to_json(), fresh.to_json());
    assert_eq!(reached.fingerprint(), fresh.fingerprint());
    let points = |router: &Router| router.ring_points().map(Vec::from_iter);
    assert_eq!(points(reached), points(fresh));
    let keys = numbered("key:", 100);
    assert_eq!(
        reached.shard_many(&keys).unwrap(),
        fresh.shard_many(&keys).unwrap()
    );
    let all = fresh.live_count().min(32) as usize;
    assert_eq!(
        reached.replica_shards("k", all).unwrap(),
        fresh.replica_shards("k", all).unwrap()
    );
    for &token in members.iter().flat_map(|member| &member.tokens) {
        assert_eq!(
            reached.shard_of_hash(token).unwrap(),
            fresh.shard_of_hash(token).unwrap()
        );
    }
}

fn names(members: &[Member]) -> Vec<&str> {
    members.iter().map(|member| &*member.name).collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn the_order_listed_never_matters(
        (cluster, members, down) in named(&["ring", "rendezvous"]).prop_flat_map(|cluster| {
            let members = Just(cluster.members.clone()).prop_shuffle();
            let down = Just(cluster.down.clone()).prop_shuffle();
            (Just(cluster), members, down)
        })
    ) {
        let shuffled = Cluster { members, down, ..cluster.clone() };
        assert_same(&shuffled.router(), &cluster.router(), &cluster.members);
    }

    #[test]
    fn any_sequence_of_changes_equals_a_fresh_build(
        cluster in named(&NATIVE),
        steps in vec((0..3, vec(any::<Index>(), 0..4)), 1..16),
    ) {
        let loses_any = matches!(cluster.algorithm, "ring" | "rendezvous");
        let mut reached = cluster.router();
        let (mut listed, mut spare) = (cluster.members.clone(), Vec::new());
        let mut down: Vec<Member> = cluster.down.iter().map(|&s| listed[s as usize].clone()).collect();
        for (kind, picks) in steps {
            let before = (listed.clone(), spare.clone(), down.clone());
            let take = |from: &mut Vec<Member>, anywhere: bool| -> Vec<Member> {
                let one = |pick: &Index| {
                    let last = from.len().checked_sub(1)?;
                    Some(from.remove(if anywhere { pick.index(last + 1) } else { last }))
                };
                picks.iter().filter_map(one).collect()
            };
            let changed = match kind {
                0 => {
                    let added = take(&mut spare, true);
                    listed.extend(added.clone());
                    let added: Vec<_> = added.iter().map(Member::json).collect();
                    reached.with_nodes_json(json!(added).to_string())
                }
                1 => {
                    let removed = take(&mut listed, loses_any);
                    spare.extend(removed.clone());
                    down.retain(|member| !names(&removed).contains(&&*member.name));
                    reached.without_nodes(names(&removed))
                }
                _ => {
                    down = take(&mut listed.clone(), true);
                    reached.with_down(names(&down))
                }
            };
            let mut topology = cluster.json();
            topology["nodes"] = listed.iter().map(Member::json).collect();
            topology["down"] = json!(names(&down));
            match (changed, Router::from_json(topology.to_string())) {
                (Ok(changed), Ok(fresh)) => {
                    assert_same(&changed, &fresh, &cluster.members);
                    reached = changed;
                }
                (Err(_), Err(_)) => (listed, spare, down) = before,
                (changed, fresh) => panic!("the change gave {changed:?}, a fresh build {fresh:?}"),
            }
        }
    }

    #[test]
    fn growth_moves_keys_only_to_new_shards_whatever_is_down(cluster in counted(), more in count(8)) {
        let shards = (cluster.shards + more).min(i32::MAX as u32);
        let (before, keys) = (cluster.router(), numbered("key:", 200));
        let after = before.with_shards(shards).unwrap();
        assert_same(&after, &Cluster { shards, ..cluster.clone() }.router(), &[]);
        for key in &keys {
            assert!(after.shard(key) == before.shard(key) || after.shard(key) >= cluster.shards);
        }
    }

    #[test]
    fn a_new_weight_moves_keys_only_to_or_from_that_node(
        cluster in named(&["ring", "rendezvous"]),
        pick: Index,
        weight in 0.01..8.0,
    ) {
        let shard = pick.index(cluster.members.len());
        let mut changed = cluster.clone();
        changed.members[shard].weight = weight;
        let (before, after) = (cluster.router(), changed.router());
        for key in numbered("key:", 300) {
            let homes = [before.shard(&key), after.shard(&key)];
            assert!(homes[0] == homes[1] || homes.contains(&(shard as u32)), "{key}");
        }
    }

    #[test]
    fn canonical_json_reads_back_as_the_same_router(cluster in named(&NATIVE)) {
        let built = cluster.router();
        assert_same(&Router::from_json(built.to_json()).unwrap(), &built, &cluster.members);
        let through_serde: Router = serde_json::from_str(&serde_json::to_string(&built).unwrap()).unwrap();
        assert_eq!(through_serde, built);
    }

    #[test]
    fn equal_weights_give_the_unweighted_order(bits in 1..f64::INFINITY.to_bits(), nodes in 1..40usize) {
        let names = numbered("node-", nodes);
        let weigh = |name| json!({"name": name, "weight": f64::from_bits(bits)});
        let weighted = router(json!({"nodes": names.iter().map(weigh).collect::<Vec<_>>()}));
        let unweighted = router(json!({"nodes": names}));
        for key in 0..50 {
            assert_eq!(
                weighted.replica_shards(key, nodes).unwrap(),
                unweighted.replica_shards(key, nodes).unwrap()
            );
        }
    }
}
