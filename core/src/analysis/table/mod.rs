//! Reports on shard tables. They need no keys: a table says where every copy is.

pub(super) mod holdings;
mod plan;

pub use holdings::{Holding, TableReport};
pub use plan::{DroppedCopy, NewCopy, TablePlan};
