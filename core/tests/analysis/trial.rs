//! How often `identify` is wrong, over seeded random clusters. `make trial` runs many more.

use std::{env, thread};

use serde_json::{Value, json};
use shardwise::analysis::identify;
use shardwise::{Algorithm, Router, Topology, xxh64};

use crate::observed::{homes, keys_for, servers};

const DISTINCT_KEYS: u64 = 500;
const FRESH_KEYS: u64 = 20_000;
/// The options beside each algorithm's defaults. An algorithm that lacks them is drawn without.
const OPTIONS: [&str; 9] = [
    r#"{"distribution": "modula"}"#,
    r#"{"distribution": "consistent"}"#,
    r#"{"weighted": false}"#,
    r#"{"weighted": true}"#,
    r#"{"hash": "md5"}"#,
    r#"{"hash": "ketama"}"#,
    r#"{"hash": "crc32"}"#,
    r#"{"key_type": "int64"}"#,
    r#"{"key_type": "uuid"}"#,
];

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = xxh64(self.0);
        self.0 as usize % limit
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }
}

/// What places the keys, and what its operator knows.
struct Cluster {
    router: Router,
    hint: Option<Topology>,
    /// A client that no topology equals treats some keys in its own way.
    changes_key: fn(&str) -> String,
    is_within_the_search: bool,
}

impl Cluster {
    fn homes(&self, keys: &[String]) -> Vec<String> {
        homes(
            &self.router,
            &Vec::from_iter(keys.iter().map(|key| (self.changes_key)(key))),
        )
    }

    /// Takes the fields if the algorithm does.
    fn change(&mut self, fields: &Value) -> bool {
        let mut topology: Value = serde_json::from_str(self.router.to_json()).unwrap();
        topology
            .as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        Router::from_json(topology.to_string())
            .map(|router| self.router = router)
            .is_ok()
    }

    fn weigh(&mut self, names: &[String], mut weight: impl FnMut(usize) -> usize) -> bool {
        let node = |(index, name)| json!({"name": name, "weight": weight(index)});
        self.change(&json!({"nodes": Vec::from_iter(names.iter().enumerate().map(node))}))
    }

    /// Whether a heavier node takes keys from the others, and moves few between them.
    fn is_consistent(&self) -> bool {
        let keys = keys_for(&self.router, 0..200);
        self.router
            .with_nodes(["192.0.2.200:11211"])
            .is_ok_and(|grown| {
                let pairs = homes(&self.router, &keys)
                    .into_iter()
                    .zip(homes(&grown, &keys));
                pairs
                    .filter(|(old, new)| old != new && !new.contains(".200:"))
                    .count()
                    < 25
            })
    }
}

fn draw(algorithm: Algorithm, random: &mut Random) -> Cluster {
    let names = servers(2 + random.below(23) as u32);
    let with_tokens = |name| json!({"name": name, "tokens": Vec::from_iter((0..16).map(|n| xxh64(format!("{name}{n}")).to_string()))});
    let (count, tokens) = (
        2 + random.below(200),
        Vec::from_iter(names.iter().map(with_tokens)),
    );
    // The bounds are not round, and lie among the 31-bit numbers that `keys_for` gives.
    let parts = names.len() as u64;
    let bounds = Vec::from_iter((1..parts).map(|part| (part << 31) / parts));
    let edge = |part: u64| match part % parts {
        0 => String::new(),
        _ => format!("{:02x}", 256 * part / parts),
    };
    let key_ranges = Vec::from_iter((0..parts).map(|part| [edge(part), edge(part + 1)].join("-")));
    let mut members = [
        json!({"nodes": names}),
        json!({"shards": count}),
        json!({"shards": 16384}),
        json!({"nodes": tokens}),
        json!({"nodes": key_ranges}),
        json!({"nodes": names, "key_type": "int64", "bounds": bounds}),
    ];
    members.swap(0, random.below(2));
    let router = members.into_iter().find_map(|mut topology| {
        topology["algorithm"] = algorithm.name().into();
        Router::from_json(topology.to_string()).ok()
    });
    let router = router.unwrap();
    let hint = (algorithm == Algorithm::Cassandra).then(|| router.topology().clone());
    let mut cluster = Cluster {
        router,
        hint,
        changes_key: str::to_owned,
        is_within_the_search: true,
    };
    for options in OPTIONS {
        let _ = random.one_in(3) && cluster.change(&serde_json::from_str(options).unwrap());
    }
    if random.one_in(2) {
        cluster.change(&json!({"points": 20 + random.below(600)}));
    }
    let takes_text =
        cluster.router.try_shard("app:k").is_ok() && !cluster.router.to_json().contains("key_type");
    if takes_text && random.one_in(4) {
        cluster
            .change(&[json!({"add_prefix": ":1:"}), json!({"strip_prefix": "k"})][random.below(2)]);
    }
    let (heavy, is_consistent) = (random.below(names.len()), cluster.is_consistent());
    let has_nodes = !cluster.router.nodes().is_empty() && cluster.hint.is_none();
    let heavier = 11 + random.below(9);
    match random.below(8) {
        0 | 1 if has_nodes && cluster.weigh(&names, |_| 1 + random.below(4)) => {
            cluster.is_within_the_search = is_consistent
        }
        2 | 3 if has_nodes && cluster.weigh(&names, |index| 1 + usize::from(index == heavy)) => {
            cluster.is_within_the_search = is_consistent
        }
        // No small whole weights are in this proportion.
        4 if has_nodes
            && cluster.weigh(&names, |index| if index == heavy { heavier } else { 10 }) =>
        {
            cluster.is_within_the_search = false
        }
        5 if takes_text => {
            cluster.changes_key = |key| key.replace('é', "e");
            cluster.is_within_the_search = false;
        }
        _ => {}
    }
    cluster
}

/// About one text key in 25 has an accent.
fn keys(cluster: &Cluster, first: u64, count: u64) -> Vec<String> {
    let mut keys = keys_for(&cluster.router, first..first + count);
    let accented = keys
        .iter_mut()
        .filter(|key| key.starts_with('k') && xxh64(key.as_str()).is_multiple_of(25));
    accented.for_each(|key| key.push('é'));
    keys
}

#[derive(Debug, Default)]
struct Outcomes {
    within_the_search: usize,
    found: usize,
    identified: usize,
    /// Given as identified, and misplacing over 1% of fresh keys. `range`, whose report says that
    /// its bounds are not exact, may misplace as many as that states.
    wrong: usize,
    wrong_past_its_bound: usize,
}

fn try_one(seed: usize, outcomes: &mut Outcomes) {
    let random = &mut Random(seed as u64);
    let cluster = draw(Algorithm::ALL[seed % Algorithm::ALL.len()], random);
    let mut observed = keys(&cluster, (seed as u64) << 32, DISTINCT_KEYS);
    let mut seen = cluster.homes(&observed);
    let stale = random.below(26);
    for index in 0..stale {
        seen[index] = seen[stale + random.below(observed.len() - stale)].clone();
    }
    // As in a log, a few keys come again and again, and the first of them may be stale.
    for _ in 0..random.below(2) * 2000 {
        let hot = random.below(3) * 100;
        observed.push(observed[hot].clone());
        seen.push(seen[hot].clone());
    }
    let report = identify(&observed, &seen, cluster.hint.as_ref()).unwrap();
    let error = report.topology.as_ref().map(|found| {
        let fresh = keys(&cluster, 1 << 60, FRESH_KEYS);
        let pairs = homes(found, &fresh).into_iter().zip(cluster.homes(&fresh));
        pairs.filter(|(given, real)| given != real).count() as f64 / FRESH_KEYS as f64
    });
    let is_wrong = match cluster.router.algorithm() {
        Algorithm::Range => error > report.error_bound,
        _ => error > Some(0.01),
    };
    outcomes.within_the_search += usize::from(cluster.is_within_the_search);
    outcomes.found += usize::from(cluster.is_within_the_search && error.is_some() && !is_wrong);
    outcomes.identified += usize::from(error.is_some());
    outcomes.wrong += usize::from(is_wrong);
    outcomes.wrong_past_its_bound += usize::from(is_wrong && error > report.error_bound);
    if is_wrong || cluster.is_within_the_search && error.is_none() {
        println!(
            "seed {seed}, {stale} stale, error {error:?}: {}\n{report}\n",
            cluster.router.to_json()
        );
    }
}

#[test]
fn a_topology_that_is_identified_is_seldom_wrong() {
    let trials =
        env::var("TRIALS").map_or(2 * Algorithm::ALL.len(), |count| count.parse().unwrap());
    let run_half = |first: usize| {
        let mut outcomes = Outcomes::default();
        (first..trials)
            .step_by(2)
            .for_each(|seed| try_one(seed, &mut outcomes));
        outcomes
    };
    let halves = thread::scope(|scope| {
        [0, 1]
            .map(|first| scope.spawn(move || run_half(first)))
            .map(|half| half.join().unwrap())
    });
    let sum = |count: fn(&Outcomes) -> usize| halves.iter().map(count).sum::<usize>();
    let (within, found, wrong) = (
        sum(|it| it.within_the_search),
        sum(|it| it.found),
        sum(|it| it.wrong),
    );
    let past_bound = sum(|it| it.wrong_past_its_bound);
    let identified = sum(|it| it.identified);
    println!(
        "{trials} trials: {identified} answers said identified, and {wrong} of them ({:.2}%) were \
         wrong, {past_bound} past their bound; {found} found of {within} within the search",
        100.0 * wrong as f64 / identified as f64
    );
    assert!(200 * wrong < trials && 100 * found >= 95 * within);
}
