//! The forms that keys are printed in, a file each.

pub mod aligned;
pub mod csv;
mod escapes;
mod grid;
pub mod json;
pub mod json_array;
pub mod kafka;
mod lookalike;
pub mod memcached;
pub mod plain;
mod record;
pub mod redis;
pub mod redis_arrays;
pub mod routed;
pub mod separated;
pub mod tool;
pub mod unaligned;

use anyhow::Result;

use super::Batch;
use super::lines::Line;
use separated::Dialect;
use tool::Tool;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Lines,
    Routed { has_quotes: bool },
    Csv,
    JsonLines,
    JsonArray,
    Redis,
    RedisArrays,
    Kafka,
    Memcached,
    Aligned(Tool),
    Separated(Dialect),
}

impl Form {
    /// Whether this form is recognised from a file's content. The other forms follow from the
    /// user's options.
    pub fn is_recognised(self) -> bool {
        !matches!(
            self,
            Self::Lines | Self::Routed { .. } | Self::Csv | Self::JsonLines
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Lines | Self::Routed { .. } => "a key a line",
            Self::Csv => "CSV or TSV",
            Self::JsonLines => "JSON Lines",
            Self::JsonArray => "a JSON array",
            Self::Redis | Self::RedisArrays => "redis-cli's output",
            Self::Kafka => "Kafka's console consumer",
            Self::Memcached => "memcached's dump",
            Self::Aligned(Tool::Psql) => "psql's aligned table",
            Self::Aligned(Tool::Mysql) => "mysql's boxed table",
            Self::Aligned(Tool::Cqlsh) => "cqlsh's table",
            Self::Aligned(Tool::Spark { .. }) => "Spark's table",
            Self::Separated(Dialect::Psql | Dialect::PsqlPadded) => "psql's unaligned table",
            Self::Separated(_) => "tab-separated text",
        }
    }
}

/// A form in which a line's meaning depends on those before it, so that it is read in order.
pub trait LineReader: Send {
    fn read(&mut self, line: Line, batch: &mut Batch) -> Result<()>;

    /// Adds what was held back, or refuses an input that ends too soon.
    fn finish(&mut self, batch: &mut Batch) -> Result<()>;
}
