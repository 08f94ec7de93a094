//! The extension module `shardwise._native`: plain calls, which `python/shardwise` wraps.
//!
//! They take keys of the common types and buffers, and return a value or a `Failure`. Where Python code
//! has to run, as in a generator of keys, it does so through `interpreter.rs`.

mod analysis;
mod batch;
mod batch_route;
mod cluster;
mod column;
mod failure;
mod fast_calls;
mod few_keys;
mod interpreter;
mod key;
mod objects_in_place;
mod observed;
mod packer;
mod route;
mod router;

#[pyo3::pymodule(gil_used = false)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        analysis::{Check, Plan, Planned},
        batch_route::BatchRoute,
        cluster::{ClusterHandle, Lease, Route},
        column::composed::{Rows, Times},
        column::{arrow::ArrowColumn, buffer::is_key_buffer},
        failure::{_panic, Failure, refusal},
        fast_calls::install_fast_calls,
        key::typed::{time_key, uuid_key},
        objects_in_place::route_objects,
        observed::Observed,
        packer::Packer,
        route::{route, shard, shard_of_hash, xxh64},
        router::Handle,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::interpreter::refuse_a_second_interpreter(module.py())?;
        // PyO3 would make this type when it first fetches an exception, which could run a `__del__`.
        module.py().get_type::<pyo3::panic::PanicException>();
        crate::key::typed::find_types(module.py())?;
        module.add("DEFAULT_MAX_LOAD", shardwise::DEFAULT_MAX_LOAD)?;
        module.add("__version__", shardwise::VERSION)?;
        module.delattr("__all__")
    }
}
