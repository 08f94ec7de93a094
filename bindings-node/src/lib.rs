//! The native half of the npm package. Only the JavaScript in `lib/` calls it, and
//! `lib/native.d.cts` lists what it exports.

// A test build registers nothing with Node, so all of this would be dead code.
#![cfg(not(test))]

mod arguments;
mod batch;
mod error;
mod functions;
mod handles;
mod hot;
mod packer;
mod router;
mod text;
mod value;
