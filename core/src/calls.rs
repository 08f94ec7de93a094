//! The calls that bindings make by name, so that none of them lists these again in its native half.
//! They suit what is not asked for each key: the argument is text, and the answer a list of texts.

use crate::error::quoting::quoted;
use crate::{Cluster, Error, ErrorCode, Result, Router, convert, internal};

/// Makes another router. The argument is JSON.
pub fn change_router(router: &Router, change: &str, argument: &[u8]) -> Result<Router> {
    match change {
        "with_nodes" => router.with_nodes_json(argument),
        "without_nodes" => router.without_nodes_json(argument),
        "with_down" => router.with_down_json(argument),
        "with_shards" => router.with_shards(convert::shard_count(integer(argument)?)?),
        "rebalance" => router.rebalance_json(argument),
        _ => Err(unknown(change)),
    }
}

/// Asks a router about itself.
pub fn ask_router(router: &Router, question: &str, argument: &[u8]) -> Result<Vec<String>> {
    Ok(match question {
        "summary" => vec![
            router.algorithm().to_string(),
            router.shard_count().to_string(),
            router.fingerprint().into(),
            router.to_string(),
        ],
        "to_json" => vec![router.to_json().into()],
        "nodes" => router.nodes().into(),
        "names" => router.names()?.into(),
        "addresses" => optional_texts(router.addresses().iter().map(Option::as_deref)),
        "zones" => optional_texts(internal::zones(router)),
        "weights" => texts(internal::weights(router)),
        "shares" => texts(router.shares()),
        "down" => texts(internal::down(router)),
        "live_count" => texts([router.live_count()]),
        "owners" => texts(router.owners(convert::shard_number(integer(argument)?)?)?),
        _ => return Err(unknown(question)),
    })
}

/// Changes a cluster, or asks it about itself.
pub fn ask_cluster(cluster: &Cluster, question: &str, argument: &[u8]) -> Result<Vec<String>> {
    Ok(match question {
        "update" => texts([cluster.update(argument)?]),
        "set_down" => cluster.set_down_json(argument).map(|()| Vec::new())?,
        "epoch" => texts([cluster.epoch()]),
        "settled_epoch" => texts([cluster.settled_epoch()]),
        "phase" => texts([cluster.phase()]),
        "homes" => texts(cluster.homes()),
        "describe" => vec![format!("{cluster:?}")],
        "router" => texts([cluster.router().to_json()]),
        // Each home is followed by its count.
        "loads" => {
            let pair = |(home, open): (&str, u64)| [home.to_owned(), open.to_string()];
            cluster.loads().into_iter().flat_map(pair).collect()
        }
        // In the order of the numbers that routes and leases give, from the argument on.
        "numbered_homes" => {
            let first = u32::try_from(integer(argument)?).unwrap_or(u32::MAX);
            texts((first..u32::MAX).map_while(|home| cluster.home_name(home)))
        }
        _ => return Err(unknown(question)),
    })
}

fn texts(values: impl IntoIterator<Item: ToString>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

/// No address or zone is empty, so an empty text stands for none.
fn optional_texts<'a>(values: impl Iterator<Item = Option<&'a str>>) -> Vec<String> {
    texts(values.map(Option::unwrap_or_default))
}

fn integer(argument: &[u8]) -> Result<i128> {
    let text = String::from_utf8_lossy(argument);
    let message = || format!("a binding passed {} for an integer", quoted(&text));
    (text.parse()).map_err(|_| Error::new(ErrorCode::Internal, message()))
}

fn unknown(call: &str) -> Error {
    let message = format_args!("no call is named {}", quoted(call));
    Error::new(ErrorCode::Internal, message)
}
