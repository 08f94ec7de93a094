use std::fmt::{self, Display};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use serde::Serialize;
use shardwise::Phase;
use shardwise::analysis::TablePlan;
use shardwise::internal::{ClusterDocument, Step, escaped, note_on_new_homes, quoted};

use super::{FAILED_CHECK, print_after_writing, replica_count};
use crate::output::Output;
use crate::{tell, topology};

/// Take a live cluster's file to the next step of a migration
#[derive(Args)]
#[command(after_help = "\
Each step replaces FILE whole, raises its epoch by one, and prints what must be true before the
next. With no option, it prints only that. Repeating a step changes nothing, and skipping one is
refused. Commands that run at once take turns, through a lock file beside FILE. A fenced FILE
is changed only by shardwise-move.

Examples:
  shardwise migrate cluster.json --to next.json
  shardwise migrate cluster.json --phase switch
  shardwise migrate cluster.json --phase done")]
pub struct MigrateArguments {
    /// The document that the services load
    file: PathBuf,
    /// Begin a migration to this topology
    #[arg(long, value_name = "FILE", conflicts_with = "phase")]
    to: Option<PathBuf>,
    /// Go on, or back
    #[arg(long, value_name = "NAME")]
    phase: Option<NextPhase>,
    /// The most replicas that any service asks for; needed if the new topology takes fewer than the old
    #[arg(long, value_name = "N", requires = "to", allow_negative_numbers = true, value_parser = replica_count)]
    replicas: Option<usize>,
    /// Every key in use fits the new topology; needed if it refuses keys that the old one takes
    #[arg(long, requires = "to")]
    keys_checked: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum NextPhase {
    /// Read from the new homes; after copy
    Switch,
    /// Keep only the new topology; after switch
    Done,
    /// Read from the old homes again; after switch
    Copy,
    /// Keep only the old topology; after copy
    Cancelled,
}

impl From<NextPhase> for Step {
    fn from(phase: NextPhase) -> Self {
        match phase {
            NextPhase::Switch => Self::Switch,
            NextPhase::Done => Self::Done,
            NextPhase::Copy => Self::Copy,
            NextPhase::Cancelled => Self::Cancelled,
        }
    }
}

#[derive(Serialize)]
struct MigrationReport {
    changed: bool,
    epoch: u64,
    phase: &'static str,
    /// Of the topology that serves reads.
    fingerprint: String,
    /// What each service reports once it has loaded the file.
    cluster_fingerprint: String,
    before_next_step: Vec<String>,
    #[serde(skip)]
    is_repeat: bool,
}

pub fn run(arguments: MigrateArguments, json: bool) -> Result<ExitCode> {
    let path = &arguments.file;
    let in_file = || path.display().to_string();
    let to = arguments.to.as_deref().map(topology::read).transpose()?;
    let is_step = to.is_some() || arguments.phase.is_some();
    let _turn = is_step
        .then(|| wait_for_turn(path))
        .transpose()
        .with_context(in_file)?;

    let text = topology::read_utf8(path).with_context(in_file)?;
    let current = ClusterDocument::from_json(&text).with_context(in_file)?;
    let step = arguments.phase.map(Step::from);
    if let Some(reason) = step.and_then(|step| current.other_ending(step)) {
        tell("error", &format!("{}: {reason}", in_file()));
        return Ok(FAILED_CHECK.into());
    }
    let next = match (&to, step) {
        (Some(to), _) => current.begin(to),
        (None, Some(step)) => current.step(step),
        (None, None) => Ok(None),
    };
    let next = next.with_context(in_file)?;
    if let (Some(begun), Some(path)) = (&next, &arguments.to) {
        (begun.require_same_routes(arguments.replicas, arguments.keys_checked))
            .with_context(|| path.display().to_string())?;
    }
    let document = next.as_ref().unwrap_or(&current);
    warn_of_dangers(document)?;
    if next.is_some() {
        let file = Output::replacing(path).with_context(in_file)?;
        file.finish_with_document(&document.to_json(), &text)?;
    }
    let report = MigrationReport {
        changed: next.is_some(),
        epoch: document.epoch(),
        phase: document.phase().name(),
        fingerprint: document.reading().fingerprint().into(),
        cluster_fingerprint: document.fingerprint(),
        before_next_step: conditions(document, &in_file()),
        is_repeat: is_step && next.is_none(),
    };
    match next {
        Some(_) => print_after_writing(&report, json, path),
        None => super::print_report(&report, json)?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Holds a lock until the result is dropped or the process ends. The document cannot carry the lock
/// itself, since each step puts another file in its place.
fn wait_for_turn(path: &Path) -> Result<File> {
    let path = fs::canonicalize(path)?;
    ensure!(path.is_file(), "not a file that can be replaced");
    let name = path.file_name().unwrap_or_default().display();
    let lock_path = path.with_file_name(format!(".{name}.lock"));
    // Another user's lock file may be read-only to us, and that is enough to lock it.
    let opened = File::options().append(true).create(true).open(&lock_path);
    let opened = opened.or_else(|error| File::open(&lock_path).or(Err(error)));
    let lock = opened.with_context(|| format!("cannot create {}", lock_path.display()))?;
    if lock.try_lock().is_err() {
        tell("note", "waiting for another migrate command on this file");
        lock.lock()?;
    }
    Ok(lock)
}

fn warn_of_dangers(document: &ClusterDocument) -> Result<()> {
    let Some(to) = document.to().filter(|_| !document.is_fenced()) else {
        return Ok(());
    };
    for danger in TablePlan::between(document.from(), to)?
        .iter()
        .flat_map(TablePlan::dangers)
    {
        tell("warning", &danger);
    }
    if let Some(note) = note_on_new_homes(document.from(), to) {
        tell("warning", &note);
    }
    if document.from().addresses().iter().all(Option::is_some)
        && let Some(index) = to.addresses().iter().position(Option::is_none)
    {
        let name = quoted(&to.nodes()[index]);
        tell(
            "warning",
            &format!(
                "{name} has no address, unlike the old nodes, so services will connect to its name"
            ),
        );
    }
    if (document.routers()).any(|router| !router.has_table() && !router.topology().down.is_empty())
    {
        tell(
            "warning",
            "a topology without a table lists nodes in down, so their keys count as living at \
             their next choice; what those nodes hold will not be copied",
        );
    }
    Ok(())
}

fn conditions(document: &ClusterDocument, file: &str) -> Vec<String> {
    if document.is_fenced() {
        return vec![format!(
            "The document is fenced, so its homes hold it. Ask them: shardwise-move status {file}"
        )];
    }
    let settled = format!(
        "Every service reports settled_epoch {} and fingerprint {}. One that is silent may still be writing.",
        document.epoch(),
        document.fingerprint()
    );
    let command = |option| format!("shardwise migrate {file} {option}");
    match document.phase() {
        Phase::Copy => vec![
            settled,
            "After that, a whole copy has run. One from before a cancelled migration does not count."
                .into(),
            format!("Then: {}", command("--phase switch")),
            format!("Or to give up, with no copy: {}", command("--phase cancelled")),
        ],
        Phase::Switch => vec![
            settled,
            format!("Then: {}", command("--phase done")),
            format!("Or to go back: {}", command("--phase copy")),
        ],
        _ => vec![
            settled,
            "After that, a key may be dropped from any home that is not in its route's write.".into(),
            format!("To begin a migration: {}", command("--to NEXT.json")),
        ],
    }
}

impl Display for MigrationReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            epoch,
            phase,
            fingerprint,
            ..
        } = self;
        if self.is_repeat {
            write!(formatter, "Nothing changed. ")?;
        }
        write!(formatter, "Epoch {epoch}, {phase}: ")?;
        match *phase == Phase::Handoff.name() {
            true => writeln!(formatter, "each key moves when its old home hands over.")?,
            false => writeln!(formatter, "reads go to topology {fingerprint}.")?,
        }
        write!(formatter, "\nBefore the next step")?;
        (self.before_next_step.iter())
            .try_for_each(|line| write!(formatter, "\n  {}", escaped(line)))
    }
}
