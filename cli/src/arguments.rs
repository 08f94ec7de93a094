//! The command line, and its help.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint, value_parser};
use clap_complete::Shell;
use shardwise::{Algorithm, Error, convert};
use shardwise_cli::keyfile::Encoding;

/// Route keys to shards, check a cluster's balance, and plan a resize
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
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// Print JSON: one object for a report, or one a line for each key
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print each key with its shard or node
    #[command(after_help = "\
Examples:
  shardwise route user:123 --shards 1024
  shardwise route --nodes a,b,c < keys.txt
  shardwise route --topology cluster.json --keys users.csv --column id --output homes.tsv")]
    Route(Route),

    /// Show every step from a key to its shard
    #[command(after_help = "\
Examples:
  shardwise explain user:123 --shards 1024
  shardwise explain 00ff --encoding hex --topology cluster.json --json")]
    Explain(Explain),

    /// Test balance, monotonicity and minimal disruption
    #[command(after_help = "\
Without keys, 100,000 are generated. The exit status is 1 if a property fails.

Examples:
  shardwise check --shards 50
  shardwise check --topology cluster.json --keys keys.txt --html check.html")]
    Check(Check),

    /// Show what moves from one topology to another
    #[command(after_help = "\
Without keys, 100,000 are generated.

Examples:
  shardwise plan old.json new.json
  shardwise plan old.json new.json --keys keys.txt --moves moves.tsv --html plan.html")]
    Plan(Plan),

    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  source <(shardwise completions bash)
  shardwise completions fish > ~/.config/fish/completions/shardwise.fish")]
    Completions { shell: Shell },
}

#[derive(Args)]
pub struct Route {
    /// Write to this file, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub topology: TopologyArguments,
    #[command(flatten)]
    pub keys: KeyArguments,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub topology: TopologyArguments,
    #[command(flatten)]
    pub keys: KeyArguments,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub report: ReportArguments,
    #[command(flatten)]
    pub topology: TopologyArguments,
    #[command(flatten)]
    pub keys: KeyArguments,
}

#[derive(Args)]
pub struct Plan {
    /// The topology file in use
    pub old: PathBuf,
    /// The topology file to change to
    pub new: PathBuf,
    /// List each moving key in this file, as KEY<TAB>OLD<TAB>NEW
    #[arg(long, value_name = "FILE")]
    pub moves: Option<PathBuf>,
    #[command(flatten)]
    pub report: ReportArguments,
    #[command(flatten)]
    pub keys: KeyArguments,
}

#[derive(Args)]
pub struct ReportArguments {
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Use this many generated keys, and leave standard input alone
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["listed", "keys", "column", "encoding"], help_heading = "Keys")]
    pub generate: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Topology")]
#[command(group = clap::ArgGroup::new("members").required(true))]
pub struct TopologyArguments {
    /// A count of numbered shards
    #[arg(long, value_name = "N", group = "members", allow_hyphen_values = true)]
    #[arg(value_parser = shard_count)]
    pub shards: Option<u32>,
    /// Node names, separated by commas
    #[arg(long, value_name = "A,B,C", group = "members", value_delimiter = ',')]
    pub nodes: Option<Vec<String>>,
    /// A topology in JSON
    #[arg(long, value_name = "FILE", group = "members")]
    pub topology: Option<PathBuf>,
    /// How to place keys [default: jump with --shards, rendezvous with --nodes]
    #[arg(long, value_name = "NAME", conflicts_with = "topology", value_parser = algorithm())]
    pub algorithm: Option<Algorithm>,
}

#[derive(Args)]
#[command(next_help_heading = "Keys")]
pub struct KeyArguments {
    /// Keys; without any, they come from --keys or standard input
    #[arg(value_name = "KEY", conflicts_with_all = ["keys", "column"])]
    #[arg(allow_negative_numbers = true, value_hint = ValueHint::Other)]
    pub listed: Vec<OsString>,
    /// A file with a key a line, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub keys: Option<PathBuf>,
    /// Take keys from this column of CSV or TSV, or this field of JSON Lines
    #[arg(long, value_name = "NAME", visible_alias = "field")]
    pub column: Option<String>,
    /// The file's encoding, such as windows-1252; raw or hex for binary keys [default: UTF-8 or UTF-16]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// Route on at most this many threads [default: one a core]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = thread_count)]
    pub threads: Option<usize>,
}

fn shard_count(text: &str) -> Result<u32, Error> {
    convert::shard_count(
        text.parse()
            .map_err(|_| Error::shard_count(text.escape_debug()))?,
    )
}

fn thread_count(text: &str) -> Result<usize, Error> {
    convert::thread_count(
        text.parse()
            .map_err(|_| Error::thread_count(text.escape_debug()))?,
    )
}

/// Lists the names, for help and completions.
fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name()))
        .try_map(|name| name.parse::<Algorithm>())
}
