//! The topology document: parsing, the checks common to all algorithms, and the canonical form.
//! It carries options without knowing them; each algorithm's [`Declaration`] says what they are.

mod canonical;
mod check;
mod declaration;
pub(crate) mod describe;
mod document;
mod fields;
mod json;
pub(crate) mod migration;
mod node;
mod options;
pub(crate) mod parse;
mod parse_table;
mod pins;
pub(crate) mod reviewable;
pub(crate) mod schema;
mod table;
mod weights;

pub(crate) use check::{TABLE_NODES, check_table_nodes, repeated_name};
pub(crate) use declaration::{Declaration, Down, Members, Mode, Tokens};
pub(crate) use document::Document;
pub(crate) use fields::Fields;
pub use migration::Phase;
pub use node::{Node, ShardRef};
pub(crate) use options::{
    ADD_PREFIX, BOUNDS, HASH_TAGS, Literal, OptionSpec, Options, POINTS, STRIP_PREFIX,
};
pub use options::{OptionValue, Values};
pub use pins::Pin;
pub(crate) use pins::{CheckedPin, PinOwners};
pub(crate) use table::{Ranges, Table, check_shard_count as check_table_shards};
pub(crate) use weights::Weights;
