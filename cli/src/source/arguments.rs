//! The flags that say where keys come from, and how to read them.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use shardwise::{Error, convert};
use shardwise_cli::keyfile::Encoding;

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
    #[command(flatten)]
    pub reading: ReadArguments,
}

// How to read a key file, whichever flag names it.
#[derive(Args)]
#[command(next_help_heading = "Keys")]
pub struct ReadArguments {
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

fn thread_count(text: &str) -> Result<usize, Error> {
    convert::thread_count(
        text.parse()
            .map_err(|_| Error::thread_count(text.escape_debug()))?,
    )
}
