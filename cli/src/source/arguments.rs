//! The flags that say where keys come from, and how to read them.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::{Args, ValueHint};
use shardwise::internal::{convert, excerpt, own_options};
use shardwise::{Error, OptionValue, Router};
use shardwise_cli::keyfile::{Beside, Encoding, Format, Options};

#[derive(Args)]
#[command(next_help_heading = "Keys")]
pub struct KeyArguments {
    /// Keys; without any, they come from --keys or standard input
    #[arg(value_name = "KEY", conflicts_with_all = ["keys", "column", "format", "no_header"])]
    #[arg(allow_negative_numbers = true, value_hint = ValueHint::Other)]
    pub listed: Vec<OsString>,
    /// A file of keys, perhaps in gzip or zstd, or - for standard input; may be repeated
    #[arg(long, value_name = "FILE")]
    pub keys: Vec<PathBuf>,
    /// Take raw hashes in place of keys, in decimal or after 0x
    #[arg(long)]
    pub hashes: bool,
    #[command(flatten)]
    pub reading: ReadArguments,
}

// How to read a key file, whichever flag names it.
#[derive(Args)]
#[command(next_help_heading = "Keys")]
pub struct ReadArguments {
    /// Take keys from this column of a table, or this field of JSON, as in user.id; repeat it for a key of several columns
    #[arg(long, value_name = "NAME", visible_alias = "field")]
    pub column: Vec<String>,
    /// The table has no header, so columns are positions from 1
    #[arg(long)]
    pub no_header: bool,
    /// How the keys are printed [default: what the file looks like]
    #[arg(long, value_name = "NAME")]
    pub format: Option<Format>,
    /// The file's encoding, such as windows-1252; raw or hex for binary keys [default: UTF-8, or what a byte-order mark says]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// Route on at most this many threads [default: one a core]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = thread_count)]
    pub threads: Option<usize>,
}

impl KeyArguments {
    /// Whether the arguments show that the user is giving keys, so that none should be generated.
    pub fn name_keys(&self) -> bool {
        let ReadArguments {
            column,
            no_header,
            format,
            ..
        } = &self.reading;
        !self.listed.is_empty()
            || !self.keys.is_empty()
            || self.hashes
            || !column.is_empty()
            || *no_header
            || format.is_some()
    }
}

impl ReadArguments {
    /// A database that hashes each column by itself would take the joined columns for one text, and
    /// misplace the key, unless its topology lists their types.
    pub(super) fn check_columns(&self, routers: &[&Router]) -> anyhow::Result<()> {
        const KEY_TYPE: &str = "key_type";
        let count = self.column.len();
        for router in routers.iter().filter(|_| count > 1) {
            let options = own_options(router.algorithm());
            let has_columns = options
                .iter()
                .any(|it| it.name == KEY_TYPE && it.takes_lists);
            let given = router.topology().option(KEY_TYPE);
            let is_listed = matches!(given, Some(OptionValue::List(types)) if types.len() == count);
            ensure!(
                is_listed || !has_columns,
                "--column is given {count} times, so key_type must list {count} types, one for each \
                 column that {} hashes",
                router.algorithm().name()
            );
        }
        Ok(())
    }

    pub(super) fn options(&self, beside: Option<Beside>) -> Options {
        Options {
            format: self.format,
            columns: self.column.clone(),
            beside,
            no_header: self.no_header,
            encoding: self.encoding.unwrap_or_default(),
            ..Options::default()
        }
    }
}

fn thread_count(text: &str) -> Result<usize, Error> {
    convert::thread_count(
        text.parse()
            .map_err(|_| Error::thread_count(excerpt(text)))?,
    )
}

/// Reads the value of `--dump`.
pub fn dump(text: &str) -> anyhow::Result<(String, PathBuf)> {
    let (home, file) = text.split_once('=').context("write HOME=FILE")?;
    Ok((home.into(), file.into()))
}
