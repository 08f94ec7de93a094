//! A short list or tuple of keys, for which setting up a batch would take longer than the lookups.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PySequence, PyTuple};
use smallvec::SmallVec;

use crate::batch::with_array;
use crate::interpreter::without_gc;

const MOST_KEYS: usize = 64;

/// `array("I", [0])`. Repeating it is the quickest way to make an array.
static ONE_SHARD: PyOnceLock<Py<PySequence>> = PyOnceLock::new();

type Object<'py> = Bound<'py, PyAny>;

/// Imports what [`array`] needs, since that may run no Python code.
pub fn prepare(py: Python<'_>) -> PyResult<()> {
    let make = || py.import("array")?.call_method1("array", ("I", [0u32]));
    // SAFETY: an array has the sequence protocol.
    let make = || make().map(|array| unsafe { array.cast_into_unchecked() }.unbind());
    ONE_SHARD.get_or_try_init(py, make).map(drop)
}

/// `None` unless the keys are a short list or tuple.
#[inline(always)]
pub fn items<'py>(keys: &Object<'py>) -> Option<impl Iterator<Item = Object<'py>> + use<'py>> {
    let (mut list, mut tuple) = (None, None);
    match keys.cast_exact::<PyList>() {
        Ok(keys) => list = Some((keys.len() <= MOST_KEYS).then(|| keys.iter())?),
        Err(_) => {
            let keys = keys.cast_exact::<PyTuple>().ok()?;
            tuple = Some((keys.len() <= MOST_KEYS).then(|| keys.iter())?);
        }
    }
    Some(std::iter::from_fn(move || match &mut list {
        Some(list) => list.next(),
        None => tuple.as_mut()?.next(),
    }))
}

/// Each key's numbers, end to end, unless a key is refused.
#[inline(always)]
pub fn look_up<'py, N: AsRef<[u32]>>(
    keys: &Object<'py>,
    numbers_of: impl Fn(&Object<'py>) -> Option<N>,
) -> Option<SmallVec<[u32; MOST_KEYS]>> {
    let mut numbers = SmallVec::new();
    for key in items(keys)? {
        for &number in numbers_of(&key)?.as_ref() {
            numbers.push(number);
        }
    }
    Some(numbers)
}

/// The shards as an `array.array`.
#[inline(always)]
pub fn array<'py>(py: Python<'py>, shards: &[u32]) -> Option<Object<'py>> {
    let repeat = || ONE_SHARD.get(py)?.bind(py).repeat(shards.len()).ok();
    let array = without_gc(py, repeat)?.into_any();
    with_array(&array, |out| out.copy_from_slice(shards));
    Some(array)
}
