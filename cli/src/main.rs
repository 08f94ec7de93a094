//! The `shardwise` command.

#![forbid(unsafe_code)]

mod algorithm_options;
mod commands;
mod html;
mod key_lines;
mod migrating;
mod observed;
mod output;
mod pipeline;
mod progress;
mod source;
mod spool;
mod topology;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use shardwise::internal::escaped;

use commands::Command;

const BAD_INPUT: u8 = 2;

/// Route keys to shards, check a cluster's balance, and plan and carry out a resize
#[derive(Parser)]
#[command(
    name = "shardwise",
    version,
    after_help = "\
Examples:
  shardwise route user:123 --shards 1024
  shardwise explain user:123 --nodes a,b,c --algorithm ring
  shardwise check --topology cluster.json --keys keys.txt
  shardwise plan old.json new.json --keys users.csv --column id --html plan.html

Exit status: 0 for success, 1 for a failed check, 2 for bad input."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,

    /// Print JSON: one object for a report, or one a line for each key
    #[arg(long, global = true)]
    json: bool,
}

fn main() -> ExitCode {
    let CommandLine { command, json } = parse_command_line();
    match command.run(json) {
        Ok(status) => status,
        Err(error) if error.is::<output::ReaderLeft>() => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", &format!("{error:#}"));
            ExitCode::from(BAD_INPUT)
        }
    }
}

/// clap's refusals quote arguments as they are, so the refusal that is shown is that of the escaped
/// arguments. They pass only if the fault was invalid UTF-8, which clap does not quote.
fn parse_command_line() -> CommandLine {
    CommandLine::try_parse().unwrap_or_else(|error| {
        let shown = std::env::args_os().map(|argument| escaped(&argument.to_string_lossy()));
        let refusal = CommandLine::try_parse_from(shown).err();
        refusal.unwrap_or(error).exit()
    })
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed one.
fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {}", escaped(message));
}
