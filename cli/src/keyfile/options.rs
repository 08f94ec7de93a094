//! What the user says about a key file.

use clap::ValueEnum;

use super::Encoding;

/// How to find the keys in a file.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `None` goes by what the file looks like.
    pub format: Option<Format>,
    /// The column or field that holds the key, or each of those that make it up.
    pub columns: Vec<String>,
    /// A second value to read with each key.
    pub beside: Option<Beside>,
    /// The first row holds a key, and columns are positions from 1.
    pub no_header: bool,
    pub encoding: Encoding,
    /// Keep each key's line, for [`Batch::stop_at_refused`](super::Batch::stop_at_refused).
    pub keeps_lines: bool,
    /// Keys are awaited as they arrive, so the form must be told from what has come so far.
    pub is_live: bool,
}

/// Where a key's weight, or its home, stands.
#[derive(Clone, Debug)]
pub enum Beside {
    /// In another column or field.
    Column(String),
    /// After a tab, in lines as `route` prints them.
    AfterTab,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Each line is a key, exactly as written
    Lines,
    /// CSV or TSV
    #[value(alias = "tsv")]
    Csv,
    /// JSON Lines, or a JSON array
    #[value(alias = "jsonl")]
    Json,
    /// redis-cli's quoted keys, numbered or not
    Redis,
    /// memcached's metadump or cachedump, or memcached-tool's dump
    Memcached,
    /// psql's aligned or unaligned table
    Psql,
    /// The text format of PostgreSQL's COPY
    Copy,
    /// mysql's boxed table, --batch or INTO OUTFILE
    Mysql,
    /// Kafka's console consumer with print.key
    Kafka,
}
