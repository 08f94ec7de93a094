//! The list of commands, a file each, and what several of them share.

mod check;
mod completions;
mod explain;
mod identify;
mod import;
mod plan;
mod rebalance;
mod route;
mod verify;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::{Args, Subcommand, value_parser};
use serde::Serialize;
use shardwise::analysis::key_weight;
use shardwise::internal::{excerpt, quoted};
use shardwise::{Error, convert};
use shardwise_cli::keyfile::{Batch, KeyList};

use crate::output::{Output, is_closed_pipe};
use crate::source::{KeyArguments, Source};

const FAILED_CHECK: u8 = 1;

#[derive(Subcommand)]
pub enum Command {
    Route(route::Arguments),
    Explain(explain::Arguments),
    Check(check::Arguments),
    Plan(plan::Arguments),
    Rebalance(rebalance::Arguments),
    Import(import::Arguments),
    Verify(verify::Arguments),
    Identify(identify::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self, json: bool) -> Result<ExitCode> {
        match self {
            Self::Route(arguments) => route::run(arguments, json)?,
            Self::Explain(arguments) => explain::run(arguments, json)?,
            Self::Check(arguments) => return check::run(arguments, json),
            Self::Plan(arguments) => plan::run(arguments, json)?,
            Self::Rebalance(arguments) => rebalance::run(arguments, json)?,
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
    #[arg(conflicts_with_all = ["listed", "keys", "column", "encoding", "format", "no_header", "hashes"], help_heading = "Keys")]
    generate: Option<u64>,
    /// The column or field with each key's bytes or requests
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["listed", "generate"], help_heading = "Keys")]
    weight: Option<String>,
    /// Also count copies, with this many of each key
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = replica_count)]
    replicas: Option<usize>,
}

impl ReportArguments {
    fn source(&self, keys: &KeyArguments) -> Result<Source> {
        Source::open_or_generate(keys, self.generate, self.weight.clone())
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
        let Ok(weight) = text.trim().parse() else {
            bail!(
                "the weight {} is not a plain number, such as 1024 or 0.5",
                quoted(&text)
            );
        };
        Ok(key_weight(weight)?)
    })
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

/// Prints a report whose verdict is the exit status.
fn print_verdict(
    report: &(impl Serialize + Display),
    json: bool,
    passed: bool,
) -> Result<ExitCode> {
    match print_report(report, json) {
        // The verdict stands, whether or not anyone reads the report.
        Err(error) if !is_closed_pipe(&error) => Err(error),
        _ if passed => Ok(ExitCode::SUCCESS),
        _ => Ok(FAILED_CHECK.into()),
    }
}
