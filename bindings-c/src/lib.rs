//! The C ABI. Doc comments on exported items become `include/shardwise.h`.

// The rules for pointers are stated once, at the top of the header (see cbindgen.toml).
#![allow(clippy::missing_safety_doc)]

// Blank lines keep the order, which is the header's.
mod status;

mod keys;

mod columns;

mod functions;

mod router;

mod members;

mod lookup;

mod nodes;

mod go_key;
mod integer_keys;

mod change;

mod cluster;

mod replicas;
mod request;

mod batch_route;

/// cbindgen:ignore
mod cancellation;
/// cbindgen:ignore
mod for_go;
/// cbindgen:ignore
mod last_router;
/// cbindgen:ignore
mod leaf;
mod pointer;
mod text;
#[cfg(test)]
mod under_miri;
/// cbindgen:ignore
#[cfg(target_family = "wasm")]
mod wasm;
