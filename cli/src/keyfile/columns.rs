//! Which cells of a table's rows are wanted.

use anyhow::{Context, Result, bail};

use super::names::{find_name, quoted, quoted_list};
use super::{Beside, Format, Options};

/// The name by which the value beside a key is its partition in Kafka.
pub const PARTITION: &str = "Partition";

/// The key's columns and perhaps one more, as the user gave them.
#[derive(Clone)]
pub struct Columns {
    pub key: Vec<String>,
    pub beside: Option<String>,
    pub are_positions: bool,
}

/// The same as indexes in a row.
#[derive(Clone)]
pub struct Picked {
    pub key: Vec<usize>,
    pub beside: Option<usize>,
}

impl Picked {
    pub fn has(&self, column: usize) -> bool {
        self.key.contains(&column) || self.beside == Some(column)
    }
}

impl Columns {
    pub fn of(options: &Options) -> Self {
        Self {
            key: options.columns.clone(),
            beside: match &options.beside {
                Some(Beside::Column(name)) => Some(name.clone()),
                Some(Beside::AfterTab) if options.format == Some(Format::Kafka) => {
                    Some(PARTITION.into())
                }
                _ => None,
            },
            are_positions: options.no_header,
        }
    }

    /// A table of one column needs no name.
    pub fn in_header(&self, header: &[impl AsRef<[u8]>]) -> Result<Picked> {
        if self.are_positions {
            return self.without_header(header.len());
        }
        let names: Vec<_> = header
            .iter()
            .map(|name| String::from_utf8_lossy(name.as_ref()))
            .collect();
        let find = |name: &String| {
            let missing = || {
                format!(
                    "no column is named {}; the header is {}",
                    quoted(name),
                    quoted_list(&names)
                )
            };
            find_name(&names, name)?.with_context(missing)
        };
        let key = match self.key[..] {
            [_, ..] => self.key.iter().map(find).collect::<Result<_>>()?,
            [] if names.len() == 1 => vec![0],
            [] => bail!(
                "this table has the columns {}; pick the key's with --column NAME",
                quoted_list(&names)
            ),
        };
        Ok(Picked {
            key,
            beside: self.beside.as_ref().map(find).transpose()?,
        })
    }

    /// `width` is that of the first row.
    pub fn without_header(&self, width: usize) -> Result<Picked> {
        if !self.are_positions && (width > 1 || !self.key.is_empty() || self.beside.is_some()) {
            bail!(
                "no header was found; pick the key's column with --no-header --column N, or name \
                 it with --column NAME if there is one"
            );
        }
        let position = |text: &String| match text.parse::<usize>() {
            Ok(number @ 1..) if number <= width => Ok(number - 1),
            Ok(number @ 1..) => bail!("the row ends before column {number}"),
            _ => bail!(
                "with --no-header, a column is a position from 1, not {}",
                quoted(text)
            ),
        };
        Ok(Picked {
            key: match self.key[..] {
                [] => vec![0],
                _ => self.key.iter().map(position).collect::<Result<_>>()?,
            },
            beside: self.beside.as_ref().map(position).transpose()?,
        })
    }
}
