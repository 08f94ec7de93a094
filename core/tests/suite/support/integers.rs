//! An integer key takes its own way through every call, and must end where its text does.

use serde_json::{Value, json};
use shardwise::internal::{CopiedKeys, PlainKey};
use shardwise::{Cluster, Key, Keys, Router};

/// Topologies that place an integer by its value.
pub fn by_value() -> Vec<Subject> {
    subjects(vec![
        json!({"algorithm": "modulo"}),
        json!({"algorithm": "spark", "key_type": "int64"}),
        json!({"algorithm": "postgres", "key_type": "int16"}),
        json!({"algorithm": "kafka", "key_type": "int32"}),
        json!({"algorithm": "range", "key_type": "int64", "bounds": ["-9", "0", "1000"]}),
        json!({"algorithm": "cassandra", "key_type": "int64"}),
    ])
}

pub fn by_text() -> Vec<Subject> {
    subjects(vec![
        json!({"algorithm": "postgres", "key_type": "int64", "add_prefix": "1"}),
        json!({"algorithm": "ring"}),
        json!({"algorithm": "jump"}),
    ])
}

/// Each topology on four nodes, with pins and without.
fn subjects(mut topologies: Vec<Value>) -> Vec<Subject> {
    for topology in &mut topologies {
        let has_tokens = topology["algorithm"] == "cassandra";
        let node = |number: i64| match has_tokens {
            true => json!({"name": format!("n{number}"), "tokens": [(number << 62).to_string()]}),
            false => json!(format!("n{number}")),
        };
        topology["nodes"] = Value::from_iter((-2..2).map(node));
    }
    let both = |topology| [Subject::new(&with_pins(topology)), Subject::new(topology)];
    topologies.iter().flat_map(both).collect()
}

fn with_pins(topology: &Value) -> Value {
    let mut pinned = topology.clone();
    pinned["pins"] = json!({"7": "n1", "0": "n-2", "300": "n0"});
    pinned
}

/// The topology as a router, and as a cluster that is steady, fenced, and copying to its pins.
pub struct Subject {
    router: Router,
    clusters: Vec<Cluster>,
}

impl Subject {
    fn new(topology: &Value) -> Self {
        let mut fenced = topology.clone();
        (fenced["fenced"], fenced["epoch"]) = (true.into(), 1.into());
        let copying = json!({"phase": "copy", "from": topology, "to": with_pins(topology)});
        let cluster = |document: &Value| Cluster::from_json(document.to_string()).unwrap();
        Self {
            router: Router::from_json(topology.to_string()).unwrap(),
            clusters: [topology, &fenced, &copying].map(cluster).into(),
        }
    }

    /// What each call gives for the key, errors too.
    pub fn answers(&self, key: impl Key + Copy) -> Vec<String> {
        let mut answers = vec![
            format!("{:?}", self.router.try_shard(key)),
            format!("{:?}", self.router.node(key)),
            format!("{:?}", self.router.replica_nodes(key, 1)),
            format!("{:?}", self.router.replica_shards(key, 3)),
        ];
        for cluster in &self.clusters {
            answers.extend(
                [1, 2].map(|count| format!("{:?}", cluster.route_with_replicas(key, count))),
            );
            let leases = [(); 2].map(|()| cluster.acquire(key, 1.0));
            answers.push(format!("{leases:?}"));
        }
        answers
    }

    pub fn batch_answers(&self, keys: &impl Keys) -> Vec<String> {
        let mut answers = vec![
            format!("{:?}", self.router.shard_many(keys)),
            format!("{:?}", self.router.node_many(keys)),
            format!("{:?}", self.router.replica_nodes_many(keys, 1)),
            format!("{:?}", self.router.replica_shards_many(keys, 3)),
        ];
        for cluster in &self.clusters {
            let route = |count| format!("{:?}", cluster.route_many_with_replicas(keys, count));
            answers.extend([1, 2].map(route));
        }
        answers
    }

    /// The keys from `first_text` on are copied as text, as a host's mixed batch is.
    pub fn assert_as_text(&self, integers: &[i128], first_text: usize) {
        let texts = Vec::from_iter(integers.iter().map(i128::to_string));
        let mut copies = CopiedKeys::default();
        for (index, (&integer, text)) in integers.iter().zip(&texts).enumerate() {
            let key = PlainKey::Integer(integer);
            assert_eq!(
                self.answers(key),
                self.answers(text),
                "{}, key {text}",
                self.router
            );
            let copy = if index == first_text {
                PlainKey::Bytes(text.as_bytes())
            } else {
                key
            };
            copies.push(copy).unwrap();
        }
        assert_eq!(
            self.batch_answers(&copies),
            self.batch_answers(&texts),
            "{}",
            self.router
        );
    }
}
