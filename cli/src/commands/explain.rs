use anyhow::Result;
use clap::Args;
use serde_json::Value;
use shardwise::Explanation;
use shardwise::analysis::parse_hash;

use super::print_each;
use crate::migrating::{KeyRoute, cluster_of, steady_router};
use crate::output::Output;
use crate::source::{KeyArguments, Source};
use crate::topology::TopologyArguments;

/// Show every step from a key to its shard
#[derive(Args)]
#[command(after_help = "\
Examples:
  shardwise explain user:123 --shards 1024
  shardwise explain 00ff --encoding hex --topology cluster.json --json")]
pub struct ExplainArguments {
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: ExplainArguments, json: bool) -> Result<()> {
    let document = arguments.topology.document()?;
    let router = steady_router(&document);
    let cluster = cluster_of(&document, arguments.keys.hashes)?;
    let ending = if json || arguments.keys.listed.len() == 1 {
        "\n"
    } else {
        "\n\n"
    };
    let source = Source::open(&arguments.keys, &Vec::from_iter(document.routers()))?;
    let are_hashes = arguments.keys.hashes;
    print_each(source, Output::stdout(), json, move |keys| {
        let mut text = String::new();
        for key in keys.iter() {
            let route = cluster.as_ref().map(|cluster| KeyRoute::of(cluster, key));
            let explain = || document.router_of(key)?.try_explain(key);
            text += &match (are_hashes, json, route.transpose()?) {
                (true, ..) => without_key(&router.explain_hash(parse_hash(key)?)?, json)?,
                (_, true, None) => explain()?.to_json(),
                (_, true, Some(route)) => route.after(&explain()?)?,
                (_, false, None) => explain()?.to_string(),
                (_, false, Some(route)) => explain()?.to_string() + &route.explained(),
            };
            text += ending;
        }
        Ok(text.into())
    })
}

/// Explains a raw hash, leaving out the fields that describe a key.
fn without_key(explanation: &Explanation, json: bool) -> Result<String> {
    if json {
        let mut fields = serde_json::to_value(explanation)?;
        for name in ["key", "key_hex", "hashed_hex"] {
            fields[name] = Value::Null;
        }
        return Ok(fields.to_string());
    }
    let text = explanation.to_string();
    let is_of_key = |line: &&str| line.starts_with("key ") || line.starts_with("bytes ");
    let steps = text.lines().skip_while(is_of_key);
    Ok(Vec::from_iter(steps).join("\n"))
}
