//! Prefixes route a key exactly as the rewritten key is routed without them.

use serde_json::json;

use crate::support::{NATIVE, numbered, router};

#[test]
fn prefixes_are_changed_before_the_tag_is_taken() {
    let long = "k".repeat(300);
    let mut keys = numbered("old:", 300);
    keys.extend(["", "old:", "old:old:1", "ol", "old:}{x}", "x}", &long].map(String::from));
    for algorithm in NATIVE {
        for add_prefix in ["", "new:", "{", "{tag}"] {
            let mut topology =
                json!({"algorithm": algorithm, "nodes": numbered("n", 9), "hash_tags": true});
            let plain = router(topology.clone());
            topology["strip_prefix"] = json!("old:");
            topology["add_prefix"] = json!(add_prefix);
            let prefixed = router(topology);
            let rewrite =
                |key: &String| [add_prefix, key.strip_prefix("old:").unwrap_or(key)].concat();
            let rewritten: Vec<_> = keys.iter().map(rewrite).collect();
            assert_eq!(prefixed.shard_many(&keys), plain.shard_many(&rewritten));
            for (key, rewritten) in keys.iter().zip(&rewritten) {
                assert_eq!(prefixed.shard(key), plain.shard(rewritten));
                assert_eq!(
                    prefixed.replica_shards(key, 3),
                    plain.replica_shards(rewritten, 3)
                );
                assert_eq!(
                    prefixed.explain(key).hashed,
                    plain.explain(rewritten).hashed
                );
            }
        }
    }
}
