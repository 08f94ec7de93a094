//! Copies an iterator's keys end to end, a block at a time, so that the core routes them together
//! and without the GIL. That takes about half the time of a call for each key.

use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};
use shardwise::internal::CopiedKeys;
use shardwise::{ErrorCode, Keys, Result};

use crate::failure::{Answer, guard};
use crate::{interpreter, key};

#[pyclass(module = "shardwise._native")]
pub struct Packer {
    pub block: CopiedKeys,
    most_keys: usize,
    most_bytes: usize,
    /// How many the topology's key has, if it says.
    columns: Option<usize>,
    /// The keys before this block.
    pub taken: usize,
}

#[pymethods]
impl Packer {
    #[staticmethod]
    fn start(
        py: Python<'_>,
        most_keys: usize,
        most_bytes: usize,
        columns: Option<usize>,
        taken: usize,
    ) -> Answer<'_> {
        let packer = Self {
            block: CopiedKeys::default(),
            most_keys,
            most_bytes,
            columns,
            taken,
        };
        guard(py, || Ok(packer))
    }

    /// Replaces the block with the next keys, and says whether more may follow. A key that
    /// cannot be read natively goes through `convert`.
    fn refill<'py>(
        &mut self,
        keys: &Bound<'py, PyIterator>,
        convert: &Bound<'py, PyAny>,
    ) -> Answer<'py> {
        self.taken += self.block.count();
        self.block.clear();
        let mut raised = Ok(());
        let answer = guard(keys.py(), || {
            while self.block.count() < self.most_keys && self.block.byte_count() < self.most_bytes {
                let index = self.taken + self.block.count();
                match interpreter::with_next(keys, |key| self.push_any(key, convert)) {
                    Ok(Some(pushed)) => pushed.map_err(|error| error.at_index(index))?,
                    ended => {
                        raised = ended.map(drop);
                        return Ok(false);
                    }
                }
            }
            Ok(true)
        });
        raised.and(answer)
    }

    fn __len__(&self) -> usize {
        self.block.count()
    }
}

impl Packer {
    #[inline(always)]
    fn push(&mut self, key: &Bound<'_, PyAny>) -> Result<()> {
        key::with_key(key, || self.columns, |key| self.block.push(key))?
    }

    #[inline(always)]
    fn push_any<'py>(
        &mut self,
        key: &Bound<'py, PyAny>,
        convert: &Bound<'py, PyAny>,
    ) -> PyResult<Result<()>> {
        match self.push(key) {
            Err(error) if error.code() == ErrorCode::WrongType => {
                let arguments = interpreter::without_gc(key.py(), || PyTuple::new(key.py(), [key]));
                Ok(self.push(&interpreter::call(convert, &arguments?, None)?))
            }
            pushed => Ok(pushed),
        }
    }
}
