//! How cost follows threads, batch size and key length.

use serde_json::{Value, json};

use crate::harness::{Harness, in_rounds, key_set};

pub fn measure(harness: &mut Harness) -> Value {
    let keys = key_set("emails").repeat(10);
    let text = key_set("paths").concat();
    json!({
        "threads": [threads(harness, &keys)],
        "batch_ns": batch_sizes(harness, &keys),
        "byte_ns": key_lengths(harness, &text),
    })
}

fn threads(harness: &mut Harness, keys: &[&str]) -> Value {
    let mut out = vec![0; keys.len()];
    let [one, two] = in_rounds(|| {
        [1, 2].map(|threads| {
            let batch = || shardwise::shard_many_into(keys, 1024, &mut out, threads).unwrap();
            harness.time(&format!("threads {threads}"), batch) / keys.len() as f64
        })
    });
    json!({"job": "jump, a slice", "one_ns": one, "two_ns": two})
}

fn batch_sizes(harness: &mut Harness, keys: &[&str]) -> [f64; 5] {
    [1, 10, 1000, 100_000, keys.len()].map(|size| {
        // Small batches walk on through fresh keys, so that no predictor learns them.
        let mut batches = keys.chunks_exact(size).cycle();
        let mut out = vec![0; size];
        let batch =
            || shardwise::shard_many_into(batches.next().unwrap(), 1024, &mut out, 1).unwrap();
        harness.time(&format!("batch of {size}"), batch) / size as f64
    })
}

fn key_lengths(harness: &mut Harness, text: &str) -> [f64; 4] {
    [16, 1 << 10, 1 << 16, 1 << 20].map(|length| {
        let mut keys = text.as_bytes().chunks_exact(length).cycle();
        let lookup = || shardwise::shard(keys.next().unwrap(), 1024).unwrap();
        harness.time(&format!("key of {length}"), lookup) / length as f64
    })
}
