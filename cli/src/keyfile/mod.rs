//! Reads keys from a file as people save them, and as their tools print them.
//!
//! [`Reader`] cuts the input into [`Chunk`]s in order; [`Chunk::parse`] does the rest on any thread.
//!
//! ```
//! use shardwise_cli::keyfile::{Options, read_all};
//!
//! let options = Options { columns: vec!["user_id".into()], ..Options::default() };
//! let batch = read_all(&b"Name;User ID\r\nBond;007\r\n"[..], options);
//! assert!(batch.error.is_none());
//! assert_eq!(batch.keys.get(0), Some(&b"007"[..]));
//! ```

mod batch;
mod columns;
mod compression;
mod decode;
mod detect;
mod forms;
mod input;
mod lines;
mod list;
mod names;
mod notes;
mod options;
mod reader;
mod status;

pub use batch::{Batch, decode_hex};
pub use decode::Encoding;
pub use lines::{MAX_LINE_BYTES, OnLine};
pub use list::KeyList;
pub use notes::{Note, Notes};
pub use options::{Beside, Format, Options};
pub use reader::{Chunk, Reader, read_all};
pub use status::is_of_redis_cli;
