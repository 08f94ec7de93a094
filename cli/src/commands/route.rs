use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use shardwise::Router;
use shardwise::analysis::parse_hash;
use shardwise::internal::quoted;
use shardwise_cli::keyfile::KeyList;

use super::print_each;
use crate::key_lines::{self, Homes};
use crate::output::Files;
use crate::source::{KeyArguments, Source};
use crate::topology::TopologyArguments;

/// Print each key with its shard or node
#[derive(Args)]
#[command(after_help = "\
Examples:
  shardwise route user:123 --shards 1024
  shardwise route --nodes a,b,c < keys.txt
  shardwise route --topology cluster.json --keys users.csv --column id --output homes.tsv")]
pub struct Arguments {
    /// Write to this file, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: Arguments, json: bool) -> Result<()> {
    let router = arguments.topology.router()?;
    let mut source = Source::open(&arguments.keys)?;
    let are_hashes = arguments.keys.hashes;
    if are_hashes {
        source.expect_hashes(&router)?;
    }
    let inputs = [
        arguments.topology.topology.as_deref(),
        arguments.keys.keys.as_deref(),
    ];
    let file = Files::reading(inputs).create(arguments.output.as_deref())?;
    let (homes, encoding) = (Homes::of(&router)?, arguments.keys.reading.encoding);
    print_each(source, file, move |keys| {
        let shards = match are_hashes {
            true => keys
                .iter()
                .map(|text| router.shard_of_hash(parse_hash(text)?))
                .collect(),
            false => router.shard_many(keys),
        }?;
        let nodes = router
            .has_table()
            .then(|| table_nodes(&router, keys, &shards))
            .transpose()?;
        let nodes = nodes.as_ref().unwrap_or(&shards);
        if json {
            return key_lines::json(keys, encoding, &router, shards.iter().zip(nodes));
        }
        let rows = nodes.iter().map(|&node| [node]).enumerate();
        key_lines::tab_separated(keys, encoding, [&homes], rows)
    })
}

fn table_nodes(router: &Router, keys: &KeyList, shards: &[u32]) -> Result<Vec<u32>> {
    let node = |(key, &shard)| {
        let named = || format!("key {}", quoted(&String::from_utf8_lossy(key)));
        router.home_of_shard(shard).with_context(named)
    };
    keys.iter().zip(shards).map(node).collect()
}
