//! Keys: one, batches of them, and other languages' values as keys.

mod batch;
pub(crate) mod blocks;
pub mod convert;
mod form;
mod single;
pub(crate) mod typed;

pub use batch::{KeyBuffer, Keys, PackedKeys};
pub(crate) use form::KeyForm;
pub use single::{Key, xxh64};
