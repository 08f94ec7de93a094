use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use shardwise::Topology;
use shardwise::analysis::{Confirm, Identify};
use shardwise::internal::escaped_json;

use super::{FAILED_CHECK, print_verdict};
use crate::observed::ObservedArguments;
use crate::spool::Spool;
use crate::topology::{check_names, read_unchecked, shard_count};

/// Work out a running cluster's topology from where its keys are
#[derive(Args)]
#[command(after_help = "\
The topology goes to standard output, and the evidence to standard error. The exit status is 1 if
none is found. Without a hint, the homes that are seen are taken for the nodes or shards.

Examples:
  shardwise identify --observed seen.tsv > cluster.json
  shardwise identify --dump cache1:11211=1.txt --dump cache2:11211=2.txt
  shardwise identify --observed seen.csv --column key --home server --topology weights.json")]
pub struct IdentifyArguments {
    /// The nodes, in the order that the clients list them
    #[arg(
        long,
        value_name = "A,B,C",
        value_delimiter = ',',
        group = "hint",
        help_heading = "Hint"
    )]
    nodes: Option<Vec<String>>,
    /// The shard count
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = shard_count)]
    #[arg(group = "hint", help_heading = "Hint")]
    shards: Option<u32>,
    /// A topology whose nodes, order and weights are right; its options are only tried
    #[arg(long, value_name = "FILE", group = "hint", help_heading = "Hint")]
    topology: Option<PathBuf>,
    #[command(flatten)]
    observed: ObservedArguments,
}

pub fn run(arguments: IdentifyArguments, json: bool) -> Result<ExitCode> {
    check_names(arguments.nodes.iter().flatten())?;
    let hint = match arguments.topology {
        Some(path) => Some(read_unchecked(&path)?),
        None => (arguments.nodes.map(Topology::nodes)).or(arguments.shards.map(Topology::shards)),
    };
    let identify = Identify::new(hint.as_ref())?;
    let known = identify.homes().clone();
    let state = (identify, Spool::new());
    let (identify, spool) =
        arguments
            .observed
            .fold(&known, &[], state, |(identify, spool), seen| {
                identify.add(&seen.keys, &seen.homes)?;
                spool.write(seen)
            })?;
    let mut confirm = Confirm::new(identify)?;
    spool.replay(|seen| Ok(confirm.add(&seen.keys, &seen.homes)?))?;
    let report = confirm.report();

    if json {
        return print_verdict(&report, json, report.topology.is_some());
    }
    // The topology must be printed even if standard error is closed, so a failed write is ignored.
    let _ = writeln!(io::stderr(), "{report}");
    match &report.topology {
        Some(router) => print_verdict(&escaped_json(router.to_json()), false, true),
        None => Ok(FAILED_CHECK.into()),
    }
}
