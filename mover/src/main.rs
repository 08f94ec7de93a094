//! `shardwise-move`: moves keys between the homes of a running cluster, and loses no write.

#![forbid(unsafe_code)]

mod address;
mod arguments;
mod error;
mod file;
#[cfg(debug_assertions)]
mod freezer;
mod postgres;
mod protocol;
mod record;
mod redis;
mod report;
#[cfg(test)]
mod simulation;
mod store;
mod terminal;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use serde::Serialize;
use shardwise::internal::{ClusterDocument, escaped, escaped_json};

use address::{Addresses, Engine};
use arguments::{Arguments, Command};
use error::{Kind, Result, refuse};
use postgres::Postgres;
use protocol::{Mover, Until};
use store::Store;
use terminal::{Terminal, say, tell};

const STOPPED: u8 = 1;
const REFUSED: u8 = 2;
const INTERRUPTED: i32 = 130;

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() => {
            // clap quotes arguments as they are, so it is given escaped ones to refuse.
            let shown = std::env::args_os().map(|argument| escaped(&argument.to_string_lossy()));
            let error = Arguments::try_parse_from(shown).err().unwrap_or(error);
            error.to_string().lines().for_each(say);
            return ExitCode::from(REFUSED);
        }
        Err(help) => help.exit(),
    };
    let path = arguments.command.file().display();
    let way_on = format!(
        "run the same command to go on, or see where things stand: shardwise-move status {path}"
    );
    // The mover may die at any moment, so Ctrl-C has nothing to undo.
    let interrupted = format!("interrupted, and services are not affected; {way_on}");
    let _ = ctrlc::set_handler(move || {
        tell("error", &interrupted);
        std::process::exit(INTERRUPTED);
    });
    let Err(error) = start(&arguments) else {
        return ExitCode::SUCCESS;
    };
    tell("error", &error.message);
    error
        .details
        .iter()
        .for_each(|line| say(&format!("  {line}")));
    match error.kind {
        Kind::Refused => return ExitCode::from(REFUSED),
        Kind::Superseded => tell("next", &format!("shardwise-move status {path}")),
        _ => tell("next", &way_on),
    }
    ExitCode::from(STOPPED)
}

fn start(arguments: &Arguments) -> Result<()> {
    let live = file::read(arguments.command.file())?;
    let next = match &arguments.command {
        Command::Run { to, .. } => Some(file::read(to)?),
        _ => None,
    };
    let addresses = Addresses::new(&arguments.connect)?;
    let homes = || {
        live.homes()
            .chain(next.iter().flat_map(ClusterDocument::homes))
    };
    for name in (addresses.named()).filter(|&name| homes().all(|home| home != name)) {
        tell(
            "warning",
            &format!("--connect names {name}, which is not a home in the files"),
        );
    }
    let max_pause = arguments.max_pause;
    match addresses.engine(homes())? {
        Engine::Postgres => carry_out(arguments, live, next, &|home, token| {
            Postgres::connect(home, addresses.url_of(home), token, max_pause)
        }),
        Engine::Redis => carry_out(arguments, live, next, &|home, token| {
            redis::Redis::connect(home, addresses.url_of(home), token, max_pause)
        }),
    }
}

fn carry_out<S: Store>(
    arguments: &Arguments,
    live: ClusterDocument,
    next: Option<ClusterDocument>,
    connect: &dyn Fn(&str, &str) -> Result<S>,
) -> Result<()> {
    let (command, path) = (&arguments.command, arguments.command.file());
    if !matches!(command, Command::Status { .. }) && command.until() != Until::Checked {
        file::require_writable(path)?;
    }
    let terminal = Terminal::new(connect, path.into(), arguments.max_rate);
    let mover = Mover::new(
        &terminal,
        live,
        &path.display().to_string(),
        arguments.max_pause,
    );
    let json = arguments.json;
    let report = match (command, next) {
        (Command::Init { scope, .. }, _) => shown(&mover.init(&scope.into())?, json),
        (Command::Status { .. }, _) => shown(&mover.status()?, json),
        (Command::Cancel { .. }, _) => shown(&mover.cancel()?, json),
        (Command::Remove { .. }, _) => shown(&mover.remove()?, json),
        (Command::Run { .. }, Some(next)) if next.to().is_none() => {
            shown(&mover.run(next.from(), command.until())?, json)
        }
        (Command::Run { .. }, _) => refuse!("--to takes a topology, and this file holds a move"),
    };
    drop(terminal);
    // The work is done, whether or not anyone reads this.
    let _ = std::io::stdout().write_all(report.as_bytes());
    Ok(())
}

fn shown(report: &(impl Display + Serialize), as_json: bool) -> String {
    if !as_json {
        return report.to_string();
    }
    let json = serde_json::to_string(report).expect("a report holds only text and numbers");
    escaped_json(&json).into_owned() + "\n"
}
