//! Every kernel gives the plain reference's exact answer.

use std::collections::HashSet;

use proptest::collection::vec;
use proptest::prelude::*;
use xxhash_rust::xxh64::xxh64;

use crate::support::reference::{self, Cluster, Member, assert_agrees, key_with_hash};
use crate::support::strategies::{batch, cluster, count, plain, position, seeded};
use crate::support::{numbered, on_each_kernel};

/// A hash whose Jump draws an extreme or round number at one step, where rounding and overflow bite.
fn rare_hash() -> impl Strategy<Value = u64> {
    let draw = prop_oneof![count(31), Just(1 << 31)];
    (draw, 0..1u64 << 33, 1..24u64).prop_map(|(draw, low_bits, step)| drawing(draw, low_bits, step))
}

/// A hash whose Jump draws `draw`, from 1 to 2^31, at that step.
fn drawing(draw: u32, low_bits: u64, step: u64) -> u64 {
    let state = u64::from(draw - 1) << 33 | low_bits;
    (0..step).fold(state, |s, _| {
        reference::divide(s.wrapping_sub(1), reference::JUMP_MULTIPLIER)
    })
}

fn assert_jumps(keys: &[Vec<u8>], shards: u32) {
    on_each_kernel(|_| reference::assert_jumps(keys, shards));
}

fn keys_with(hashes: &[u64]) -> Vec<Vec<u8>> {
    hashes.iter().map(|&h| key_with_hash(h).to_vec()).collect()
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_key_can_be_made_for_any_hash(h: u64) {
        assert_eq!(xxh64(&key_with_hash(h), 0), h);
    }

    #[test]
    fn jump_equals_the_papers_loop(keys in batch(9), shards in count(31)) {
        assert_jumps(&keys, shards);
    }

    #[test]
    fn jump_equals_the_papers_loop_on_rare_hashes(
        hashes in vec(rare_hash(), 0..200),
        shards in count(31),
    ) {
        assert_jumps(&keys_with(&hashes), shards);
    }

    #[test]
    fn blocks_of_keys_agree_with_single_keys(
        servers in 1..70u32,
        keys in vec(prop_oneof![vec(any::<u8>(), 0..70), vec(any::<u8>(), 0..260)], 0..300),
    ) {
        on_each_kernel(|_| reference::assert_blocks_agree(servers, &keys));
        let guava = crate::support::router(serde_json::json!({"algorithm": "guava", "shards": 1 + (u32::MAX >> (2 + servers % 30))}));
        assert_eq!(guava.shard_many(&keys).unwrap(), Vec::from_iter(keys.iter().map(|key| guava.shard(key))));
    }

    #[test]
    fn routers_equal_the_reference(
        cluster in cluster(),
        mut keys in batch(5),
        hashes in vec(position(), 20),
    ) {
        keys.extend(keys_with(&hashes));
        on_each_kernel(|_| assert_agrees(&cluster, &keys, &hashes));
    }
}

#[test]
fn keys_of_every_length_equal_the_reference_alone_and_mixed() {
    let key = |seed: u64, length: u64| -> Vec<u8> {
        let byte = |at| reference::splitmix(seed, at) as u8;
        (0..length).map(byte).collect()
    };
    for longest in 0..=140 {
        let count = 256 + longest;
        let alike = (0..count).map(|seed| key(seed, longest));
        assert_jumps(&alike.collect::<Vec<_>>(), i32::MAX as u32);
        let length = |seed| reference::splitmix(longest, seed) % (longest + 1);
        let mixed = (0..count).map(|seed| key(seed, length(seed)));
        assert_jumps(&mixed.collect::<Vec<_>>(), i32::MAX as u32);
    }
}

#[test]
fn integers_of_every_length_are_routed_as_their_text() {
    let tens = (0..20).map(|exponent| 10u64.pow(exponent));
    let edges = tens.chain((0..64).map(|exponent| 1 << exponent));
    let around = edges.flat_map(|edge| [edge - 1, edge, edge + 1]);
    let random = (0..5000).map(|draw| reference::splitmix(1, draw) >> (draw % 64));
    let mut words: Vec<u64> = around.chain(random).collect();
    words.extend(words.clone().into_iter().map(u64::wrapping_neg));
    on_each_kernel(|_| reference::assert_integers(&words, i32::MAX as u32));
    #[cfg(feature = "drop-in")]
    for shards in [1, 3, 1024, i32::MAX as u32] {
        reference::assert_remainders(&words, shards);
    }
}

/// The counts lie on each side of those at which nodes are scored another way, or in another part.
#[test]
fn rendezvous_with_any_number_of_weights_equals_the_reference() {
    let keys = byte_keys(70);
    for nodes in [2, 7, 9, 13, 15, 16, 17, 50, 63, 64, 67, 128, 129, 200, 260] {
        for weights in [1, 2, 3, 8, 9, 1000] {
            let weight = |node| 1 + reference::splitmix(1, u64::from(node)) % weights;
            let cluster = Cluster {
                members: (0..nodes).map(|i| member(i, weight(i) as f64)).collect(),
                ..plain("rendezvous", nodes)
            };
            let hashes: Vec<u64> = keys.iter().map(|key| cluster.hash(key)).collect();
            let orders = cluster.preferences(&hashes, nodes as usize).concat();
            on_each_kernel(|_| {
                assert_agrees(&cluster, &keys, &[0, u64::MAX]);
                let replicas = cluster.router().replica_shards_many(&keys, nodes as usize);
                assert_eq!(replicas.unwrap(), orders);
            });
        }
    }
}

/// Estimates cannot part two nodes whose weights all but make up for their scores.
#[test]
fn rendezvous_equals_the_reference_in_a_near_tie() {
    let score = |hash, node| reference::score(hash, &member(node, 1.0).name);
    let cost = |hash, node| -(score(hash, node) as f64 / 2f64.powi(64)).ln();
    let hashes = (0..).map(|draw| reference::splitmix(2, draw));
    // The estimates are tightest where both scores are high.
    let tight = hashes
        .clone()
        .filter(|&hash| cost(hash, 0) + cost(hash, 1) < 0.01);
    for hash in tight.take(10).chain(hashes.take(10)) {
        for nudge in (1..16).flat_map(|digits| [1.0, -1.0].map(|sign| sign * 0.1f64.powi(digits))) {
            let weight = cost(hash, 1) / cost(hash, 0) * (1.0 + nudge);
            let cluster = Cluster {
                members: vec![member(0, 1.0), member(1, weight)],
                ..plain("rendezvous", 2)
            };
            on_each_kernel(|_| assert_agrees(&cluster, &keys_with(&[hash; 9]), &[hash]));
        }
    }
}

/// Up to 64 zones are kept as bits.
#[test]
fn replicas_over_many_zones_are_the_first_of_each_zone() {
    let keys = byte_keys(20);
    for zones in [3, 63, 64, 65, 130] {
        let zoned = |node| Member {
            zone: Some(format!("zone-{}", node % zones)),
            ..member(node, 1.0)
        };
        let cluster = Cluster {
            members: (0..130).map(zoned).collect(),
            ..plain("rendezvous", 130)
        };
        let hashes: Vec<u64> = keys.iter().map(|key| cluster.hash(key)).collect();
        let mut orders = cluster.preferences(&hashes, 130);
        for order in &mut orders {
            let mut met = HashSet::new();
            order.retain(|node| met.insert(node % zones));
        }
        let replicas = cluster.router().replica_shards_many(&keys, zones as usize);
        assert_eq!(replicas.unwrap(), orders.concat(), "{zones} zones");
    }
}

#[test]
fn a_hash_tag_is_found_wherever_it_stands() {
    let cluster = Cluster {
        hash_tags: true,
        ..plain("jump", i32::MAX as u32)
    };
    let places = (0..20).flat_map(|before| (0..20).map(move |after| (before, after)));
    let key = |(before, after)| format!("{}{{t}}{}", "a".repeat(before), "z".repeat(after));
    let keys: Vec<_> = places.map(key).map(String::into_bytes).collect();
    assert_agrees(&cluster, &keys, &[]);
}

/// Where a step's product is a whole number, its ceiling is not its floor plus one.
#[test]
fn jump_is_exact_on_each_side_of_a_whole_product() {
    // Found by search: a product of each rounds to a whole number, though its quotient is none.
    let mut hashes = vec![
        15849721612298097137,
        2753876872305116012,
        4964098831876163459,
    ];
    for odd in [1u32, 3, 7, 49] {
        let draws = (0..=odd.leading_zeros()).map(|twos| odd << twos);
        for draw in draws.filter(|&draw| draw <= 1 << 31) {
            let hash = |seed| drawing(draw, reference::splitmix(1, seed) >> 31, 1 + seed % 16);
            hashes.extend((0..160).map(hash));
        }
    }
    on_each_kernel(|_| {
        for &hash in &hashes {
            let mut landing = i32::MAX as u32;
            while landing > 0 {
                landing = reference::jump(hash, landing);
                for shards in [landing.max(1), landing + 1] {
                    let expected = reference::jump(hash, shards);
                    assert_eq!(shardwise::jump(hash, shards), Ok(expected), "{hash}");
                }
            }
        }
    });
}

fn member(number: u32, weight: f64) -> Member {
    Member {
        name: format!("node-{number:06}"),
        weight,
        zone: None,
        tokens: vec![],
    }
}

/// A small ring's table keeps only some bits of a position, and 16 of a shard.
#[test]
fn a_ring_is_exact_beside_its_points() {
    let even = |nodes| (0..nodes).map(|i| member(i, 1.0)).collect::<Vec<_>>();
    let sparse = (0..65_540).map(|i| member(i, f64::from(!(5..65_530).contains(&i))));
    for (members, points) in [
        (even(1), 1),
        (even(50), 160),
        (even(64), 512),
        (even(65), 512),
        (even(129), 512),
        (sparse.collect(), 3),
    ] {
        let cluster = Cluster {
            points,
            members: members.clone(),
            ..plain("ring", members.len() as u32)
        };
        let positions = members
            .iter()
            .filter(|member| member.weight > 0.0)
            .flat_map(|member| (0..3).map(|seed| xxh64(member.name.as_bytes(), seed)));
        let around =
            |at: u64| [0, 1, -1, 1 << 33, -1 << 33, 1 << 46].map(|by| at.wrapping_add_signed(by));
        let hashes: Vec<u64> = positions.chain([0]).flat_map(around).collect();
        assert_agrees(&cluster, &keys_with(&hashes), &hashes);
    }
}

fn byte_keys(count: usize) -> Vec<Vec<u8>> {
    numbered("key:", count)
        .into_iter()
        .map(String::into_bytes)
        .collect()
}

#[test]
fn permutation_is_exact_where_it_starts_to_divide() {
    let keys = byte_keys(35);
    for shards in [32_767, 32_770, 65_535] {
        let whole = plain("permutation", shards);
        let hashes: Vec<u64> = keys.iter().map(|key| whole.hash(key)).collect();
        let orders = whole.preferences(&hashes, 36);
        let mut down: Vec<u32> = orders.iter().map(|order| order[0]).collect();
        down.sort_unstable();
        down.dedup();
        for cluster in [
            Cluster {
                down,
                ..whole.clone()
            },
            whole,
        ] {
            let first_live =
                |order: &Vec<u32>| *order.iter().find(|&&s| cluster.is_live(s)).unwrap();
            let expected: Vec<u32> = orders.iter().map(first_live).collect();
            let router = cluster.router();
            on_each_kernel(|kernel| {
                let singles: Vec<u32> = keys.iter().map(|key| router.shard(key)).collect();
                assert_eq!(singles, expected, "{kernel:?}");
                assert_eq!(router.shard_many(&keys).unwrap(), expected, "{kernel:?}");
            });
        }
    }
}

#[test]
fn large_clusters_equal_the_reference() {
    let keys = byte_keys(130);
    for (algorithm, weights) in [("ring", 3), ("rendezvous", 1), ("rendezvous", 7)] {
        let weighted = |i| member(i, f64::from(1 + i % weights));
        let members = (0..1001).map(weighted).collect();
        let cluster = Cluster {
            members,
            points: 40,
            down: vec![0, 1000],
            ..plain(algorithm, 1001)
        };
        on_each_kernel(|_| assert_agrees(&cluster, &keys, &[0, u64::MAX]));
    }
}
