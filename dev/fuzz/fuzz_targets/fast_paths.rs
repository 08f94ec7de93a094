//! Every kernel gives the plain reference's answer, for any cluster, keys and hashes.

#![no_main]

#[path = "../../../core/tests/suite/support/reference.rs"]
mod reference;

use arbitrary::Arbitrary;
use reference::{
    Cluster, Member, assert_agrees, assert_blocks_agree, assert_integers, assert_jumps,
    assert_remainders, key_with_hash, splitmix,
};
use shardwise::Router;
use shardwise::internal::{JsonChanges, Kernel};

#[derive(Arbitrary, Debug)]
struct Input {
    algorithm: u8,
    shards: u32,
    shards_shift: u8,
    points: u8,
    hash_tags: bool,
    down_mask: u128,
    removed_mask: u64,
    seed: u64,
    generated_keys: u8,
    key_length: u8,
    hashes: Vec<u64>,
    keys: Vec<Vec<u8>>,
    nodes: Vec<(Option<f64>, Vec<u64>)>,
}

impl Input {
    /// How many distinct weights the generated nodes have.
    fn weights(&self) -> u32 {
        1 + u32::from(self.points) % 5
    }
}

fn member(algorithm: &str, number: usize, weight: Option<f64>, tokens: &[u64]) -> Member {
    let is_ring = algorithm == "ring";
    let mut tokens = if is_ring { tokens.to_vec() } else { Vec::new() };
    tokens.sort_unstable();
    tokens.dedup();
    let weight = weight
        .filter(|weight| weight.is_finite() && tokens.is_empty())
        .map_or(1.0, f64::abs);
    Member {
        name: format!("node-{number:04}"),
        weight: if is_ring { weight % 4.0 } else { weight },
        zone: None,
        tokens,
    }
}

fn cluster(input: &Input, count: u32) -> Cluster {
    let algorithms = ["jump", "jumpback", "permutation", "ring", "rendezvous"];
    let algorithm = algorithms[usize::from(input.algorithm) % algorithms.len()];
    let mut members = Vec::new();
    let shards = match algorithm {
        "jump" | "jumpback" => count,
        "permutation" => 1 + count % 150,
        _ => {
            let given = input
                .nodes
                .iter()
                .map(|(weight, tokens)| (*weight, &tokens[..]));
            let nodes = given
                .chain(
                    (0..count % 140).map(|i| (Some(f64::from(1 + i % input.weights())), &[][..])),
                )
                .enumerate();
            members.extend(nodes.map(|(i, (weight, tokens))| member(algorithm, i, weight, tokens)));
            members.len() as u32
        }
    };
    Cluster {
        algorithm,
        shards,
        members,
        points: 1 + u32::from(input.points % 32),
        hash_tags: input.hash_tags,
        down: (0..shards.min(128))
            .filter(|shard| input.down_mask >> shard & 1 == 1)
            .collect(),
    }
}

/// Takes nodes out of a ring and puts them back, which edits its points in place of a new sort.
fn edit_ring(cluster: &Cluster, removed_mask: u64, keys: &[Vec<u8>]) {
    let members = cluster
        .members
        .iter()
        .zip(0..64)
        .filter(|(_, bit)| removed_mask >> bit & 1 == 1);
    let (names, nodes): (Vec<_>, Vec<_>) = members.map(|(m, _)| (&m.name, m.json())).unzip();
    let Ok(shrunk) = cluster.router().without_nodes(names) else {
        return;
    };
    let regrown = shrunk
        .with_nodes_json(serde_json::to_vec(&nodes).unwrap())
        .unwrap();
    for edited in [shrunk, regrown] {
        let fresh = Router::from_json(edited.to_json()).unwrap();
        assert!(
            edited
                .ring_points()
                .unwrap()
                .eq(fresh.ring_points().unwrap())
        );
        assert_eq!(
            edited.shard_many(keys).unwrap(),
            fresh.shard_many(keys).unwrap()
        );
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let count = (input.shards >> (1 + input.shards_shift % 31)).max(1);
    let generated = (0..input.generated_keys % 140).map(|i| splitmix(input.seed, i.into()));
    let hashes = input.hashes.iter().copied().chain(generated);
    let keys = hashes
        .map(|h| key_with_hash(h).to_vec())
        .chain(input.keys.iter().cloned());
    let keys: Vec<Vec<u8>> = keys.collect();

    let cluster = cluster(&input, count);
    let kernels = Kernel::supported();
    kernels[input.seed as usize % kernels.len()]
        .select()
        .unwrap();
    assert_jumps(&keys, count);
    let bytes = keys.concat();
    let draws = (0..u64::from(input.generated_keys)).map(|i| splitmix(input.seed, i));
    let of_any_length = draws.clone().map(|draw| {
        let length = draw as usize % (1 + usize::from(input.key_length));
        bytes
            .iter()
            .skip(draw as usize >> 60)
            .take(length)
            .copied()
            .collect()
    });
    let of_any_length = Vec::from_iter(of_any_length);
    assert_jumps(&of_any_length, count);
    assert_blocks_agree(1 + count % 40, &of_any_length);
    let integers = draws.map(|draw| (draw as i64 >> (draw % 64)) as u64);
    let integers = Vec::from_iter(integers.chain(input.hashes.clone()));
    assert_integers(&integers, count);
    assert_remainders(&integers, count);
    if (0..cluster.shards).any(|shard| cluster.is_live(shard)) {
        assert_agrees(&cluster, &keys, &input.hashes);
        if cluster.algorithm == "ring" {
            edit_ring(&cluster, input.removed_mask, &keys);
        }
    }
});
