//! The reports as text for a terminal.

mod check;
pub(super) mod layout;
mod plan;
mod table;

use std::fmt::{self, Display, Formatter};

use super::format::{count, counted, shortened};
use super::{Place, Summary, Verdict};

/// A list up to this long is shown whole; a longer one, by its most telling rows.
const WHOLE_LIST: usize = 60;
const TELLING_ROWS: usize = 10;

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "FAIL",
            Self::Inconclusive => "inconclusive",
            Self::NotApplicable => "not applicable",
        })
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let noun = if self.named { "node" } else { "shard" };
        write!(f, "{}, {}", self.algorithm, counted(self.shards, noun))?;
        if let Some(nodes) = self.table_nodes {
            write!(f, " on {}", counted(nodes as u64, "node"))?;
        }
        if self.live + self.dedicated < self.shards {
            write!(f, " ({} live)", count(self.live))?;
        }
        if self.pins > 0 {
            write!(f, ", {}", counted(self.pins as u64, "pin"))?;
        }
        write!(f, ", fingerprint {}", self.fingerprint)
    }
}

fn name(place: &Place) -> String {
    shortened(&place.to_string(), 40)
}
