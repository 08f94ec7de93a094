//! The `shardwise` command.

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod html;
mod key_lines;
mod output;
mod pipeline;
mod progress;
mod source;
mod topology;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use shardwise::analysis::format::visible;

use arguments::{Arguments, Command};
use output::Output;

const FAILED_CHECK: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(status) => status,
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", &format!("{error:#}"));
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn run(Arguments { command, json }: Arguments) -> Result<ExitCode> {
    match command {
        Command::Route(route) => commands::route(route, json)?,
        Command::Explain(explain) => commands::explain(explain, json)?,
        Command::Plan(plan) => commands::plan(plan, json)?,
        Command::Check(check) => return commands::check(check, json),
        Command::Completions { shell } => {
            // The generator panics on a failed write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "shardwise", &mut script);
            let mut output = Output::stdout();
            output.write_all(&script)?;
            output.finish()?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed one.
fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {}", visible(message));
}
