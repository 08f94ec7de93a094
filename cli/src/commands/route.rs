use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use shardwise::analysis::parse_hash;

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
        if json {
            return key_lines::json(keys, encoding, &router, &shards);
        }
        let rows = shards.iter().map(|&shard| [shard]).enumerate();
        key_lines::tab_separated(keys, encoding, [&homes], rows)
    })
}
