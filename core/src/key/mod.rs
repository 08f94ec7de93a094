//! Keys: one, batches of them, and other languages' values as keys.

mod batch;
pub(crate) mod blocks;
pub(crate) mod calendar;
mod columns;
pub mod convert;
mod form;
mod plain;
mod single;
mod times;
mod tuples;
pub(crate) mod typed;
mod value;
mod writer;

pub use batch::{KeyBuffer, Keys, PackedKeys};
pub(crate) use form::{KeyForm, TagRule};
pub use plain::{CopiedKeys, PlainKey};
pub use single::{Key, xxh64};
pub use writer::KeyWriter;
