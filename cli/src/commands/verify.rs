use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use shardwise::analysis::Verify;

use super::print_verdict;
use crate::observed::ObservedArguments;
use crate::topology::TopologyArguments;

/// Test that keys really are where a topology puts them
#[derive(Args)]
#[command(after_help = "\
The exit status is 1 if any key is elsewhere. In a migration, a key may be where either topology
puts it. In the switch phase it must also be at its new homes, so give the keys of every home.

Examples:
  shardwise verify --topology cluster.json --observed seen.tsv
  shardwise verify --topology cluster.json --dump cache1:11211=1.txt --dump cache2:11211=2.txt")]
pub struct VerifyArguments {
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    observed: ObservedArguments,
}

pub fn run(arguments: VerifyArguments, json: bool) -> Result<ExitCode> {
    let document = arguments.topology.document()?;
    let verify = Verify::of_document(&document);
    let known = verify.homes().clone();
    let verify = arguments.observed.fold(
        &known,
        &Vec::from_iter(document.routers()),
        verify,
        |verify, seen| Ok(verify.add(&seen.keys, &seen.homes)?),
    )?;
    let report = verify.report()?;
    print_verdict(&report, json, report.passed)
}
