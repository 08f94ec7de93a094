//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use crate::protocol::Until;
use crate::record::Scope;

/// Move keys between the PostgreSQL databases or Redis servers of a running cluster
#[derive(Parser)]
#[command(
    name = "shardwise-move",
    version,
    after_help = "\
Examples:
  shardwise-move init cluster.json --key tenant_id --key tenants.id --shared plans
  shardwise-move run cluster.json --to next.json --dry-run
  shardwise-move run cluster.json --to next.json

Exit status: 0 for success, 1 if it stopped and can be run again, 2 if something must be mended first."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// Reach a home through another URL than the services use, such as one past their pooler
    #[arg(long, global = true, value_name = "HOME=URL")]
    pub connect: Vec<String>,

    /// The longest that the mover holds a service up
    #[arg(long, global = true, value_name = "TIME", default_value = "1s", value_parser = pause)]
    pub max_pause: Duration,

    /// Copy, compare and drop at most this many rows or keys a second
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_rate: Option<u64>,

    /// Print the report as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check the homes and install the fence. Run again, it takes in new tables and repairs a fence
    Init {
        /// The cluster's document
        file: PathBuf,
        #[command(flatten)]
        scope: ScopeArguments,
    },
    /// Move to another topology, or go on with that move
    Run {
        /// The cluster's document
        file: PathBuf,
        /// The new topology
        #[arg(long, value_name = "NEXT")]
        to: PathBuf,
        /// Print what would move, and change nothing
        #[arg(long, group = "until")]
        dry_run: bool,
        /// Stop before the first handoff
        #[arg(long, group = "until")]
        copy_only: bool,
        /// Stop before the old homes drop what they handed over
        #[arg(long, group = "until")]
        keep_old: bool,
    },
    /// Show the document in force, each home's stage and backlog, and who is moving
    Status {
        /// The cluster's document
        file: PathBuf,
    },
    /// Give a move up before its first handoff, and remove the copies
    Cancel {
        /// The cluster's document
        file: PathBuf,
    },
    /// Take the fence out. Services must have stopped entering it
    Remove {
        /// The cluster's document
        file: PathBuf,
    },
}

#[derive(Args)]
pub struct ScopeArguments {
    /// PostgreSQL: the column that holds the key, in every table that has it or in one
    #[arg(long, value_name = "[TABLE.]COLUMN")]
    key: Vec<String>,
    /// PostgreSQL: a table that is equal in every home
    #[arg(long, value_name = "TABLE")]
    shared: Vec<String>,
    /// PostgreSQL: a table that is never touched
    #[arg(long, value_name = "TABLE")]
    ignore: Vec<String>,
    /// Redis: the keys that belong to the cluster; no other is touched
    #[arg(long = "match", value_name = "PATTERN")]
    pattern: Option<String>,
}

impl From<&ScopeArguments> for Scope {
    fn from(given: &ScopeArguments) -> Self {
        Self {
            keys: given.key.clone(),
            shared: given.shared.clone(),
            ignored: given.ignore.clone(),
            pattern: given.pattern.clone(),
        }
    }
}

impl Command {
    pub fn file(&self) -> &Path {
        match self {
            Self::Init { file, .. }
            | Self::Run { file, .. }
            | Self::Status { file }
            | Self::Cancel { file }
            | Self::Remove { file } => file,
        }
    }

    pub fn until(&self) -> Until {
        match self {
            Self::Run { dry_run: true, .. } => Until::Checked,
            Self::Run {
                copy_only: true, ..
            } => Until::Copied,
            Self::Run { keep_old: true, .. } => Until::HandedOver,
            _ => Until::Done,
        }
    }
}

fn pause(text: &str) -> Result<Duration, String> {
    let allowed = Duration::from_millis(10)..=Duration::from_secs(3600);
    let time = humantime::parse_duration(text).ok();
    (time.filter(|time| allowed.contains(time)))
        .ok_or_else(|| "give a time from 10ms to 1h, such as 250ms or 2s".into())
}
