//! The extension module `shardwise._native`, which `python/shardwise` makes public.

mod analysis;
mod batch;
mod column;
mod error;
mod functions;
mod key;
mod list;
mod number;
mod objects;
mod router;
mod shard_array;
mod shortcut;

use pyo3::prelude::*;

// Lists are read through borrowed references, which only the GIL keeps valid.
#[pymodule(name = "_native", gil_used = true)]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", shardwise::VERSION)?;
    module.add_class::<router::Router>()?;
    module.add_function(wrap_pyfunction!(functions::shard, module)?)?;
    module.add_function(wrap_pyfunction!(functions::shard_many, module)?)?;
    module.add_function(wrap_pyfunction!(functions::xxh64, module)?)?;
    module.add_function(wrap_pyfunction!(functions::jump, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::check, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::plan, module)?)?;
    module.add_function(wrap_pyfunction!(error::_panic, module)?)?;
    shortcut::install(module)
}
