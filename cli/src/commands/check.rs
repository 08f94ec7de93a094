use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use shardwise::analysis::{Check, Verdict};

use super::{ReportArguments, print_verdict, weights};
use crate::html;
use crate::output::Files;
use crate::source::KeyArguments;
use crate::topology::TopologyArguments;

/// Test balance, monotonicity and minimal disruption
#[derive(Args)]
#[command(after_help = "\
Without keys, 100,000 are generated. The exit status is 1 if a property fails.

Examples:
  shardwise check --shards 50
  shardwise check --topology cluster.json --keys keys.txt --html check.html
  shardwise check --topology cluster.json --keys sizes.csv --column id --weight bytes --replicas 3")]
pub struct CheckArguments {
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: CheckArguments, json: bool) -> Result<ExitCode> {
    let router = arguments.topology.router()?;
    let inputs = arguments
        .topology
        .topology
        .as_deref()
        .into_iter()
        .chain(arguments.report.files(&arguments.keys));
    let page = Files::reading(inputs).create(arguments.report.html.as_deref())?;
    let source = arguments.report.source(&arguments.keys, &[&router])?;
    let generated = source.is_generated;

    // Advice names the file in a command, which could not read a pipe again.
    let file = arguments.topology.topology.as_deref();
    let file = file.filter(|path| path.is_file() && !path.starts_with("/dev"));
    let mut check = Check::new(&router)?.with_file(file.and_then(Path::to_str).map(String::from));
    if arguments.keys.hashes {
        check = check.with_hashes();
    }
    if let Some(count) = arguments.report.replicas {
        check = check.with_replicas(count)?;
    }
    let (placer, is_weighted) = (check.placer(), arguments.report.weight.is_some());
    let check = source.fold_batches(
        check,
        move |batch| match is_weighted {
            true => Ok(placer.place_weighted(&batch.keys, &weights(batch)?)?),
            false => Ok(placer.place(&batch.keys)?),
        },
        |check, batch| Ok(check.record(&batch)?),
    )?;
    let mut report = check.report()?;
    report.generated = generated;

    if let Some(mut page) = page {
        html::write_check(&mut page, &report, &router)?;
        page.finish()?;
    }
    print_verdict(&report, json, report.verdict != Verdict::Fail)
}
