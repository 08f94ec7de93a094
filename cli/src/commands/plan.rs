use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use shardwise::analysis::Plan;
use shardwise_cli::keyfile::Batch;

use super::{ReportArguments, print_report, weights};
use crate::key_lines::{self, Homes, Spelling};
use crate::output::{Files, Output};
use crate::source::KeyArguments;
use crate::{html, topology};

/// Show what moves from one topology to another
#[derive(Args)]
#[command(after_help = "\
Without keys, 100,000 are generated.

Examples:
  shardwise plan old.json new.json
  shardwise plan old.json new.json --keys keys.txt --moves moves.tsv --html plan.html")]
pub struct PlanArguments {
    /// The topology file in use
    old: PathBuf,
    /// The topology file to change to
    new: PathBuf,
    /// List each moving key in this file, as KEY<TAB>OLD<TAB>NEW
    #[arg(long, value_name = "FILE")]
    moves: Option<PathBuf>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    keys: KeyArguments,
}

pub fn run(arguments: PlanArguments, json: bool) -> Result<()> {
    let (old, new) = (
        topology::read(&arguments.old)?,
        topology::read(&arguments.new)?,
    );
    let inputs = [&*arguments.old, &*arguments.new]
        .into_iter()
        .chain(arguments.report.files(&arguments.keys));
    let mut files = Files::reading(inputs);
    let moves = files.create(arguments.moves.as_deref())?;
    let page = files.create(arguments.report.html.as_deref())?;
    let source = arguments.report.source(&arguments.keys, &[&old, &new])?;
    let generated = source.is_generated;

    let mut plan = Plan::new(&old, &new)?;
    if arguments.keys.hashes {
        plan = plan.with_hashes()?;
    }
    if let Some(count) = arguments.report.replicas {
        plan = plan.with_replicas(count)?;
    }
    let is_weighted = arguments.report.weight.is_some();
    let (placer, encoding) = (plan.placer(), arguments.keys.reading.encoding);
    let homes = if let Some(moves) = &moves {
        let spelling = Spelling::of(moves, encoding);
        let [old, new] = placer.routers();
        Some((
            spelling,
            Homes::of(old, false, spelling)?,
            Homes::of(new, false, spelling)?,
        ))
    } else {
        None
    };
    let place = move |read: &Batch| {
        let keys = &read.keys;
        let batch = match is_weighted {
            true => placer.place_weighted(keys, &weights(read)?)?,
            false => placer.place(keys)?,
        };
        let Some((spelling, old_homes, new_homes)) = &homes else {
            return Ok((batch, Vec::new()));
        };
        let rows = placer
            .moves(&batch)
            .map(|(index, from, to)| (index, [from, to]));
        let lines = key_lines::tab_separated(keys, *spelling, [old_homes, new_homes], rows)?;
        Ok((batch, lines))
    };
    let (plan, moves) =
        source.fold_batches((plan, moves), place, |(plan, moves), (batch, lines)| {
            moves
                .iter_mut()
                .try_for_each(|file| file.write_all(&lines))?;
            Ok(plan.record(&batch)?)
        })?;
    let mut report = plan.into_report();
    report.generated = generated;

    moves.map(Output::finish).transpose()?;
    if let Some(mut page) = page {
        html::write_plan(&mut page, &report, &old, &new)?;
        page.finish()?;
    }
    print_report(&report, json)
}
