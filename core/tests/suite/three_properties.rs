//! Balance, monotonicity and minimal disruption, on fixed key sets.

use std::sync::LazyLock;

use serde_json::{Value, json};
use shardwise::Router;

use crate::support::reference::splitmix;
use crate::support::{loads, numbered, router};

const N: u32 = 50;
const K: usize = 100_000;

/// A perfect hash misses the balance limit on one key set in 40, so the mean of several is judged.
static KEY_SETS: LazyLock<[Vec<String>; 5]> = LazyLock::new(|| {
    let random = |seed| {
        (1..=K as u64)
            .map(|i| format!("{:016x}", splitmix(seed, i)))
            .collect()
    };
    [
        numbered("user:", K),
        numbered("", K),
        random(1),
        random(2),
        random(3),
    ]
});

/// Gives each key its node, in a cluster of the nodes below `nodes` that has lost `removed`.
trait Placement: Fn(u32, Option<u32>, &[String]) -> Vec<u32> {}
impl<F: Fn(u32, Option<u32>, &[String]) -> Vec<u32>> Placement for F {}

#[derive(Debug, PartialEq)]
enum Property {
    Balance,
    Monotonicity,
    MinimalDisruption,
}

fn ideal_variation() -> f64 {
    (f64::from(N - 1) / K as f64).sqrt()
}

fn mean_variation(place: &impl Placement) -> f64 {
    let variation = |keys: &Vec<String>| {
        let mean = K as f64 / f64::from(N);
        let loads = loads(&place(N, None, keys), N);
        let squares: f64 = loads.iter().map(|&load| (load as f64 - mean).powi(2)).sum();
        (squares / f64::from(N)).sqrt() / mean
    };
    KEY_SETS.iter().map(variation).sum::<f64>() / KEY_SETS.len() as f64
}

fn violations(place: &impl Placement) -> Vec<Property> {
    let keys = &KEY_SETS[0];
    let before = place(N, None, keys);
    let moves = |after: Vec<u32>| -> Vec<(u32, u32)> {
        before
            .iter()
            .copied()
            .zip(after)
            .filter(|(from, to)| from != to)
            .collect()
    };

    let grown = moves(place(N + 1, None, keys));
    let moved_of_ideal = grown.len() as f64 / (K as f64 / f64::from(N + 1));
    let monotone = grown.iter().all(|&(_, to)| to == N) && (0.85..1.15).contains(&moved_of_ideal);

    let undisturbed = [0, N / 2, N - 1].into_iter().all(|removed| {
        let moves = moves(place(N, Some(removed), keys));
        let its_keys = before.iter().filter(|&&node| node == removed).count();
        moves.len() == its_keys && moves.iter().all(|&(from, _)| from == removed)
    });

    let verdicts = [
        (
            Property::Balance,
            mean_variation(place) <= 1.2 * ideal_variation(),
        ),
        (Property::Monotonicity, monotone),
        (Property::MinimalDisruption, undisturbed),
    ];
    verdicts
        .into_iter()
        .filter(|verdict| !verdict.1)
        .map(|verdict| verdict.0)
        .collect()
}

type Removal = fn(&Router, &str) -> shardwise::Result<Router>;
const TAKE_DOWN: Removal = |router, name| router.with_down([name]);
const TAKE_OUT: Removal = |router, name| router.without_nodes([name]);

fn placement(mut topology: Value, remove: Removal) -> impl Placement {
    topology["nodes"] = json!(numbered("node-", N as usize));
    let base = router(topology);
    move |nodes: u32, removed: Option<u32>, keys: &[String]| {
        let mut router = base
            .with_nodes((N..nodes).map(|i| format!("node-{i}")))
            .unwrap();
        if let Some(node) = removed {
            router = remove(&router, &format!("node-{node}")).unwrap();
        }
        let number = |name: &str| name["node-".len()..].parse().unwrap();
        router
            .node_many(keys)
            .unwrap()
            .into_iter()
            .map(number)
            .collect()
    }
}

#[test]
fn numbered_algorithms_have_all_three() {
    for algorithm in ["jump", "jumpback", "permutation"] {
        let place = placement(json!({"algorithm": algorithm}), TAKE_DOWN);
        assert_eq!(violations(&place), [], "{algorithm}");
    }
}

#[test]
fn rendezvous_and_a_ring_of_many_points_have_all_three() {
    for topology in [json!({}), json!({"algorithm": "ring", "points": 32_768})] {
        for removal in [TAKE_DOWN, TAKE_OUT] {
            assert_eq!(
                violations(&placement(topology.clone(), removal)),
                [],
                "{topology}"
            );
        }
    }
}

#[test]
fn the_default_ring_is_as_uneven_as_its_points_predict() {
    let place = placement(json!({"algorithm": "ring"}), TAKE_OUT);
    assert_eq!(violations(&place), [Property::Balance]);
    let predicted = ideal_variation().hypot(512f64.sqrt().recip());
    let ratio = mean_variation(&place) / predicted;
    assert!((0.8..1.2).contains(&ratio), "{ratio} times the prediction");
}

#[test]
fn hash_modulo_n_is_rejected() {
    let modulo = |nodes: u32, removed: Option<u32>, keys: &[String]| {
        let live: Vec<u32> = (0..nodes).filter(|&node| Some(node) != removed).collect();
        keys.iter()
            .map(|key| live[(shardwise::xxh64(key) % live.len() as u64) as usize])
            .collect()
    };
    assert_eq!(
        violations(&modulo),
        [Property::Monotonicity, Property::MinimalDisruption]
    );
}

#[test]
fn a_skewed_placement_is_rejected() {
    let fair = placement(json!({"algorithm": "jump"}), TAKE_DOWN);
    // Node 7 takes one key in 200 from the others.
    let skewed = |nodes: u32, removed: Option<u32>, keys: &[String]| {
        let mut homes = fair(nodes, removed, keys);
        homes.iter_mut().step_by(200).for_each(|home| *home = 7);
        homes
    };
    assert_eq!(violations(&skewed), [Property::Balance]);
}
