use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use shardwise::analysis::{Check, Verdict};

use super::{ReportArguments, print_verdict};
use crate::html;
use crate::output::Files;
use crate::source::{KeyArguments, Source};
use crate::topology::TopologyArguments;

/// Test balance, monotonicity and minimal disruption
#[derive(Args)]
#[command(after_help = "\
Without keys, 100,000 are generated. The exit status is 1 if a property fails.

Examples:
  shardwise check --shards 50
  shardwise check --topology cluster.json --keys keys.txt --html check.html")]
pub struct Arguments {
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    topology: TopologyArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: Arguments, json: bool) -> Result<ExitCode> {
    let router = arguments.topology.router()?;
    let inputs = [
        arguments.topology.topology.as_deref(),
        arguments.keys.keys.as_deref(),
    ];
    let page = Files::reading(inputs).create(arguments.report.html.as_deref())?;
    let source = Source::open_or_generate(&arguments.keys, arguments.report.generate)?;
    let generated = source.is_generated;

    let check = Check::new(&router)?;
    let placer = check.placer();
    let check = source.fold(
        check,
        move |keys| Ok(placer.place(keys)?),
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
