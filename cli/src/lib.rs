//! The parts of the `shardwise` command that tests and fuzz targets call directly.

pub mod keyfile;
