//! The native methods of `io.shardwise.Native`, which documents each of them.
//!
//! Text crosses as UTF-8 in a `byte[]` or as UTF-16, never as JNI's modified UTF-8.

mod arrays;
mod batch;
mod guard;
mod handle;
mod lookup;
mod router;
mod slot;
mod values;
