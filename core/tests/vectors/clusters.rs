use std::collections::BTreeMap;
use std::fmt::Debug;

use serde_json::{Value, json};
use shardwise::{Cluster, Error, Result};

use super::host::{self, HostKey};
use super::{FILE, field, text};

/// The routes and leases that were opened, in order. Dropping one closes it.
type Opened<'a> = Vec<Option<Box<dyn Debug + 'a>>>;

fn run<'a>(cluster: &'a Cluster, check: &Value, opened: &mut Opened<'a>) -> Result<Value> {
    let key = || field::<HostKey>(check, "key").bytes();
    Ok(match text(check, "call") {
        "update" => json!(cluster.update(text(check, "document"))?),
        "set_down" => json!(cluster.set_down(field::<Vec<String>>(check, "homes"))?),
        "route" => {
            let route = match &check["replicas"] {
                Value::Null => cluster.route(key()?),
                count => {
                    cluster.route_with_replicas(key()?, host::replica_count(&count.to_string())?)
                }
            }?;
            let found = json!({
                "read": Vec::from_iter(route.read()),
                "write": Vec::from_iter(route.write()),
                "copy_to": Vec::from_iter(route.copy_to()),
                "epoch": route.epoch().to_string(),
            });
            opened.push(Some(Box::new(route)));
            found
        }
        "route_many" => {
            let keys = field::<Vec<HostKey>>(check, "keys");
            let keys = keys
                .iter()
                .map(HostKey::bytes)
                .collect::<Result<Vec<_>>>()?;
            let route = match &check["replicas"] {
                Value::Null => cluster.route_many(&keys),
                count => cluster
                    .route_many_with_replicas(&keys, host::replica_count(&count.to_string())?),
            }?;
            let found = json!({
                "read": BTreeMap::from_iter(route.read()),
                "write": Vec::from_iter(route.write().map(BTreeMap::from_iter)),
                "epoch": route.epoch().to_string(),
            });
            opened.push(Some(Box::new(route)));
            found
        }
        "fingerprint" => json!(cluster.fingerprint()),
        "acquire" => {
            let lease = cluster.acquire(key()?, field(check, "max_load"))?;
            let home = lease.home();
            opened.push(Some(Box::new(lease)));
            json!(home)
        }
        "close" => {
            for number in field::<Vec<usize>>(check, "opened") {
                opened[number] = None;
            }
            Value::Null
        }
        "state" => json!({
            "epoch": cluster.epoch().to_string(),
            "settled_epoch": cluster.settled_epoch().to_string(),
            "phase": cluster.phase().name(),
            "homes": cluster.homes(),
            "fingerprint": cluster.router().fingerprint(),
            "loads": BTreeMap::from_iter(cluster.loads()),
        }),
        call => panic!("unknown call {call}"),
    })
}

pub fn assert_refusal(error: &Error, case: &Value) {
    assert_eq!(error.code().name(), case["error"], "{case}: {error}");
    assert_eq!(json!(error.index()), case["index"], "{case}: {error}");
    for word in field::<Vec<String>>(case, "message_has") {
        assert!(error.to_string().contains(&word), "{case}: {error}");
    }
}

#[test]
fn clusters() {
    for case in &FILE.clusters {
        let cluster = match Cluster::from_json(text(case, "document")) {
            Ok(cluster) => cluster,
            Err(error) => {
                assert_refusal(&error, case);
                continue;
            }
        };
        assert_eq!(case.get("error"), None, "{}", case["note"]);
        let mut opened = Opened::new();
        for check in case["checks"].as_array().unwrap() {
            match run(&cluster, check, &mut opened) {
                Ok(found) => assert_eq!(
                    Some(&found),
                    check.get("expect"),
                    "{}: {check}",
                    case["note"]
                ),
                Err(error) => assert_refusal(&error, check),
            }
        }
    }
}
