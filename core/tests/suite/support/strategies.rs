//! Random inputs for the property tests.

use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::NATIVE;
use super::reference::{Cluster, Member};

/// The same cases on every run, unless PROPTEST_RNG_SEED asks for others.
pub fn seeded(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig {
        cases,
        failure_persistence: None,
        ..Default::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config
}

/// Up to 2^bits - 1. Each magnitude is as likely as another, and its edges are favoured.
pub fn count(bits: u32) -> impl Strategy<Value = u32> {
    (0..bits).prop_flat_map(move |power| {
        let (low, high) = (1u32 << power, (2u32 << power) - 1);
        prop_oneof![3 => low..=high, 1 => select(vec![low, high.min(low + 1), high])]
    })
}

pub fn key() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![3 => vec(any::<u8>(), 0..40), 1 => vec(select(&b"{}ab"[..]), 0..8)]
}

/// Batches whose length is at, or next to, a multiple of a kernel's block.
pub fn batch(most_bits: u32) -> impl Strategy<Value = Vec<Vec<u8>>> {
    (0..=most_bits, 1..=3usize, 0..3usize)
        .prop_flat_map(|(power, blocks, step)| vec(key(), (blocks << power) + step - 1))
}

/// Often crowded at one of a few spots, so that tokens meet each other and the hashes.
pub fn position() -> impl Strategy<Value = u64> {
    let crowded = (0..4u64, -8..8i64).prop_map(|(spot, by)| (spot << 62).wrapping_add_signed(by));
    prop_oneof![any::<u64>(), crowded]
}

fn weight(algorithm: &str) -> BoxedStrategy<f64> {
    let usual = prop_oneof![Just(1.0), Just(0.0), Just(2.0), 0.001..4.0];
    let any_size = (1..f64::INFINITY.to_bits()).prop_map(f64::from_bits);
    match algorithm {
        "ring" => usual.boxed(),
        "rendezvous" => prop_oneof![20 => usual, 1 => any_size].boxed(),
        _ => Just(1.0).boxed(),
    }
}

fn members(algorithm: &'static str) -> impl Strategy<Value = Vec<Member>> {
    let tokens = match algorithm {
        "ring" => prop_oneof![btree_set(position(), 0), btree_set(position(), 1..20)].boxed(),
        _ => btree_set(position(), 0).boxed(),
    };
    let traits = (weight(algorithm), proptest::option::of("[xyz]"), tokens);
    let by_name = btree_map("[a-dé😂～]{1,4}", traits, 1..70);
    (by_name, any::<bool>(), any::<bool>()).prop_map(|(by_name, weighted, zoned)| {
        let members = by_name
            .into_iter()
            .map(|(name, (weight, zone, tokens))| Member {
                name,
                weight: if weighted && tokens.is_empty() {
                    weight
                } else {
                    1.0
                },
                zone: zone.filter(|_| zoned),
                tokens: tokens.into_iter().collect(),
            });
        members.collect()
    })
}

/// Takes down none, some or nearly all of the first shards, and leaves something live.
fn with_options(base: impl Strategy<Value = Cluster>) -> impl Strategy<Value = Cluster> {
    let down = select(vec![0.0, 0.0, 0.2, 0.97])
        .prop_flat_map(|rate| vec(proptest::bool::weighted(rate), 150));
    (base, down, any::<bool>())
        .prop_map(|(cluster, down, hash_tags)| {
            let down = (0..cluster.shards)
                .zip(down)
                .filter(|s| s.1)
                .map(|s| s.0)
                .collect();
            Cluster {
                down,
                hash_tags,
                ..cluster
            }
        })
        .prop_filter("nothing is live", |c| {
            (0..c.shards).any(|shard| c.is_live(shard))
        })
}

pub fn named(algorithms: &'static [&'static str]) -> impl Strategy<Value = Cluster> {
    with_options(select(algorithms).prop_flat_map(|algorithm| {
        (members(algorithm), count(7)).prop_map(move |(members, points)| Cluster {
            points,
            members: members.clone(),
            ..plain(algorithm, members.len() as u32)
        })
    }))
}

pub fn counted() -> impl Strategy<Value = Cluster> {
    with_options(prop_oneof![
        count(31).prop_map(|shards| plain("jump", shards)),
        count(31).prop_map(|shards| plain("jumpback", shards)),
        count(9).prop_map(|shards| plain("permutation", shards)),
    ])
}

pub fn cluster() -> impl Strategy<Value = Cluster> {
    prop_oneof![1 => counted(), 2 => named(&NATIVE)]
}

pub fn plain(algorithm: &'static str, shards: u32) -> Cluster {
    Cluster {
        algorithm,
        shards,
        members: vec![],
        points: 1,
        hash_tags: false,
        down: vec![],
    }
}
