//! The core's tests, as one program so that they are linked once.

mod batches;
mod bridge;
mod changes;
mod clusters;
#[cfg(feature = "drop-in")]
mod drop_in;
#[cfg(feature = "drop-in")]
mod drop_in_streams;
mod fast_paths;
mod handoffs;
#[cfg(feature = "drop-in")]
mod integer_keys;
mod interleavings;
mod key_forms;
mod layers;
mod limits;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod loom_stripes;
mod memory;
mod options;
#[cfg(unix)]
mod page_ends;
mod pins;
mod replicas_and_loads;
mod samples;
mod support;
mod tables;
mod three_properties;
mod traps;
mod typed_keys;
