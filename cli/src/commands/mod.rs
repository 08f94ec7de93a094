//! The list of commands, a file each, and what several of them share.

mod check;
mod completions;
mod explain;
mod identify;
mod import;
mod migrate;
mod plan;
mod rebalance;
mod route;
mod verify;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand, value_parser};
use serde::Serialize;
use shardwise::analysis::{Verify, key_weight};
use shardwise::internal::{convert, escaped_json, excerpt, quoted};
use shardwise::{Error, Router};
use shardwise_cli::keyfile::{Batch, KeyList};

use crate::output::Output;
use crate::source::{KeyArguments, Source, dump};
use crate::tell;

const FAILED_CHECK: u8 = 1;

#[derive(Subcommand)]
pub enum Command {
    Route(route::RouteArguments),
    Explain(explain::ExplainArguments),
    Check(check::CheckArguments),
    Plan(plan::PlanArguments),
    Rebalance(rebalance::RebalanceArguments),
    Migrate(migrate::MigrateArguments),
    Import(import::ImportArguments),
    Verify(verify::VerifyArguments),
    Identify(identify::IdentifyArguments),
    Completions(completions::CompletionsArguments),
}

impl Command {
    pub fn run(self, json: bool) -> Result<ExitCode> {
        match self {
            Self::Route(arguments) => route::run(arguments, json)?,
            Self::Explain(arguments) => explain::run(arguments, json)?,
            Self::Check(arguments) => return check::run(arguments, json),
            Self::Plan(arguments) => plan::run(arguments, json)?,
            Self::Rebalance(arguments) => rebalance::run(arguments, json)?,
            Self::Migrate(arguments) => return migrate::run(arguments, json),
            Self::Import(arguments) => import::run(arguments)?,
            Self::Verify(arguments) => return verify::run(arguments, json),
            Self::Identify(arguments) => return identify::run(arguments, json),
            Self::Completions(arguments) => completions::run(arguments)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Args)]
struct ReportArguments {
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Use this many generated keys, and leave standard input alone
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["listed", "keys", "column", "encoding", "format", "no_header", "hashes", "dump"], help_heading = "Keys")]
    generate: Option<u64>,
    /// One server's own list of keys, in any key-file format; may be repeated
    #[arg(long, value_name = "HOME=FILE", value_parser = dump, conflicts_with = "listed", help_heading = "Keys")]
    dump: Vec<(String, PathBuf)>,
    /// The column or field with each key's bytes or requests
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["listed", "generate"], help_heading = "Keys")]
    weight: Option<String>,
    /// Also count copies, with this many of each key
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = replica_count)]
    replicas: Option<usize>,
}

impl ReportArguments {
    /// The files of `--keys`, then of `--dump`.
    fn files<'a>(&'a self, keys: &'a KeyArguments) -> impl Iterator<Item = &'a Path> {
        let dumps = self.dump.iter().map(|(_, file)| file);
        keys.keys.iter().chain(dumps).map(PathBuf::as_path)
    }

    /// The dumps must be of the homes of the first router.
    fn source(&self, keys: &KeyArguments, routers: &[&Router]) -> Result<Source> {
        let router = routers[0];
        if !self.dump.is_empty() {
            let verify = Verify::new(router);
            (self.dump.iter()).try_for_each(|(home, _)| {
                verify.homes().check(home.as_bytes()).context("--dump")
            })?;
            if router.owner_indexes(0).is_ok_and(|owners| owners.len() > 1) {
                tell(
                    "note",
                    "a key is counted once for each dump that has it, so replicas count again",
                );
            }
        }
        let files = Vec::from_iter(self.files(keys));
        Source::open_or_generate(keys, routers, &files, self.generate, self.weight.clone())
    }
}

fn replica_count(text: &str) -> Result<usize, Error> {
    convert::replica_count(
        text.parse()
            .map_err(|_| Error::replica_count(excerpt(text)))?,
    )
}

fn weights(batch: &Batch) -> Result<Vec<f64>> {
    batch.read_beside(|cell| {
        let text = String::from_utf8_lossy(cell);
        let weight = match batch.has_decimal_commas {
            true => text.trim().replace(',', ".").parse(),
            false => text.trim().parse(),
        };
        let Ok(weight) = weight else {
            bail!(
                "the weight {} is not a plain number, such as 1024 or 0.5",
                quoted(&text)
            );
        };
        Ok(key_weight(weight)?)
    })
}

/// Writes each batch's text as soon as it is ready.
fn print_each(
    mut source: Source,
    output: Output,
    is_json: bool,
    text: impl Fn(&KeyList) -> Result<Vec<u8>> + Send + Sync + 'static,
) -> Result<()> {
    if !output.is_file && io::stdout().is_terminal() {
        source.hide_progress();
    }
    let text = move |keys: &KeyList| match text(keys)? {
        json if is_json => Ok(escaped_json(str::from_utf8(&json)?).as_bytes().to_vec()),
        text => Ok(text),
    };
    let write = |output: &mut Output, text: Vec<u8>| {
        output.write_all(&text)?;
        output.flush()?;
        Ok(output.require_reader()?)
    };
    source.fold(output, text, write)?.finish()
}

fn print_report(report: &(impl Serialize + Display), json: bool) -> Result<()> {
    let mut output = Output::stdout();
    if json {
        writeln!(output, "{}", escaped_json(&serde_json::to_string(report)?))?;
    } else {
        writeln!(output, "{report}")?;
    }
    output.finish()
}

/// Prints a report on a file that has been replaced. The run has succeeded, whatever happens here.
fn print_after_writing(report: &(impl Serialize + Display), json: bool, file: &Path) {
    if let Err(error) = print_report(report, json) {
        let file = file.display();
        tell(
            "warning",
            &format!("{file} was written, but the report was not: {error:#}"),
        );
    }
}

/// Prints a report whose verdict is the exit status.
fn print_verdict(
    report: &(impl Serialize + Display),
    json: bool,
    passed: bool,
) -> Result<ExitCode> {
    print_report(report, json)?;
    Ok(if passed {
        ExitCode::SUCCESS
    } else {
        FAILED_CHECK.into()
    })
}
