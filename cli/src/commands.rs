//! `route`, `explain`, `check` and `plan`.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use shardwise::analysis::{Check, Plan, Verdict};
use shardwise_cli::keyfile::KeyList;

use crate::key_lines::{self, Homes};
use crate::output::{Files, Output, is_closed_pipe};
use crate::source::Source;
use crate::{FAILED_CHECK, arguments, html, topology};

pub fn route(arguments: arguments::Route, json: bool) -> Result<()> {
    let router = arguments.topology.router()?;
    let source = Source::open(&arguments.keys)?;
    let inputs = [
        arguments.topology.topology.as_deref(),
        arguments.keys.keys.as_deref(),
    ];
    let file = Files::reading(inputs).create(arguments.output.as_deref())?;
    let (homes, encoding) = (Homes::of(&router)?, arguments.keys.encoding);
    print_each(source, file, move |keys| {
        let shards = router.shard_many(keys)?;
        if json {
            return key_lines::json(keys, encoding, &router, &shards);
        }
        let rows = shards.iter().map(|&shard| [shard]).enumerate();
        key_lines::tab_separated(keys, encoding, [&homes], rows)
    })
}

pub fn explain(arguments: arguments::Explain, json: bool) -> Result<()> {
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

pub fn check(arguments: arguments::Check, json: bool) -> Result<ExitCode> {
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
    match print_report(&report, json) {
        // The verdict stands, whether or not anyone reads the report.
        Err(error) if !is_closed_pipe(&error) => Err(error),
        _ if report.verdict == Verdict::Fail => Ok(FAILED_CHECK.into()),
        _ => Ok(ExitCode::SUCCESS),
    }
}

pub fn plan(arguments: arguments::Plan, json: bool) -> Result<()> {
    let (old, new) = (
        topology::read(&arguments.old)?,
        topology::read(&arguments.new)?,
    );
    let inputs = [
        Some(&*arguments.old),
        Some(&*arguments.new),
        arguments.keys.keys.as_deref(),
    ];
    let mut files = Files::reading(inputs);
    let moves = files.create(arguments.moves.as_deref())?;
    let page = files.create(arguments.report.html.as_deref())?;
    let source = Source::open_or_generate(&arguments.keys, arguments.report.generate)?;
    let generated = source.is_generated;

    let plan = Plan::new(&old, &new)?;
    let (placer, encoding) = (plan.placer(), arguments.keys.encoding);
    let homes = if moves.is_some() {
        Some((Homes::of(&old)?, Homes::of(&new)?))
    } else {
        None
    };
    let place = move |keys: &KeyList| {
        let batch = placer.place(keys)?;
        let Some((old_homes, new_homes)) = &homes else {
            return Ok((batch, Vec::new()));
        };
        let rows = placer
            .moves(&batch)
            .map(|(index, from, to)| (index, [from, to]));
        let lines = key_lines::tab_separated(keys, encoding, [old_homes, new_homes], rows)?;
        Ok((batch, lines))
    };
    let (plan, moves) = source.fold((plan, moves), place, |(plan, moves), (batch, lines)| {
        moves
            .iter_mut()
            .try_for_each(|file| file.write_all(&lines))?;
        Ok(plan.record(&batch)?)
    })?;
    let mut report = plan.report();
    report.generated = generated;

    moves.map(Output::finish).transpose()?;
    if let Some(mut page) = page {
        html::write_plan(&mut page, &report, &old, &new)?;
        page.finish()?;
    }
    print_report(&report, json)
}

/// Writes each batch's text as soon as it is ready, to `file` or else to standard output.
fn print_each(
    mut source: Source,
    file: Option<Output>,
    text: impl Fn(&KeyList) -> Result<Vec<u8>> + Send + Sync + 'static,
) -> Result<()> {
    if file.is_none() && io::stdout().is_terminal() {
        source.progress.hide();
    }
    let write = |output: &mut Output, text: Vec<u8>| {
        output.write_all(&text)?;
        Ok(output.flush()?)
    };
    source
        .fold(file.unwrap_or_else(Output::stdout), text, write)?
        .finish()
}

fn print_report(report: &(impl Serialize + Display), json: bool) -> Result<()> {
    let mut output = Output::stdout();
    if json {
        serde_json::to_writer(&mut output, report).map_err(io::Error::from)?;
        writeln!(output)?;
    } else {
        writeln!(output, "{report}")?;
    }
    output.finish()
}
