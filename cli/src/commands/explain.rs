use anyhow::Result;
use clap::Args;

use super::print_each;
use crate::source::{KeyArguments, Source};
use crate::topology::TopologyArguments;

/// Show every step from a key to its shard
#[derive(Args)]
#[command(after_help = "\
Examples:
  shardwise explain user:123 --shards 1024
  shardwise explain 00ff --encoding hex --topology cluster.json --json")]
pub struct Arguments {
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: Arguments, json: bool) -> Result<()> {
    let router = arguments.topology.router()?;
    let ending = if arguments.keys.listed.len() == 1 {
        "\n"
    } else {
        "\n\n"
    };
    print_each(Source::open(&arguments.keys)?, None, move |keys| {
        let explanations = keys.iter().map(|key| router.explain(key));
        let texts = explanations.map(|it| {
            if json {
                it.to_json() + "\n"
            } else {
                format!("{it}{ending}")
            }
        });
        Ok(texts.collect::<String>().into())
    })
}
