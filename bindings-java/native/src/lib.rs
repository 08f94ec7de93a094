//! The native methods of `io.shardwise.Native`, which documents each of them.
//!
//! They copy from and to arrays that Java gives them, and return a number. None runs Java code,
//! makes an object or throws. Text crosses as UTF-8 or UTF-16, never as JNI's modified UTF-8.
//!
//! The library is unloaded with its class loader, while the threads that used it live on. So it
//! must leave no thread-local destructor behind, and that rules out the core's own threads.

#![allow(clippy::too_many_arguments, reason = "JNI passes no slices")]

mod arrays;
mod batch;
mod closable_router;
mod cluster;
mod conversions;
mod handle;
mod held_memory;
mod lookup;
mod registration;
mod reply;
mod router;
mod short_keys;
