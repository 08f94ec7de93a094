//! Copies an iterator's keys end to end, a block at a time, so that the core routes them together
//! and without the GIL. That takes about half the time of a call for each key.

use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};
use shardwise::internal::KeyBuffer;
use shardwise::{ErrorCode, Key, Result};

use crate::failure::{Answer, guard};
use crate::{interpreter, key};

#[pyclass(module = "shardwise._native")]
pub struct Packer {
    pub block: KeyBuffer,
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
            block: KeyBuffer::new(),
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
        self.taken += self.block.len();
        self.block.clear();
        let mut raised = Ok(());
        let answer = guard(keys.py(), || {
            let mut bytes = 0;
            while self.block.len() < self.most_keys && bytes < self.most_bytes {
                let index = self.taken + self.block.len();
                match interpreter::with_next(keys, |key| self.push_any(key, convert)) {
                    Ok(Some(length)) => bytes += length.map_err(|error| error.at_index(index))?,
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
        self.block.len()
    }
}

impl Packer {
    /// Gives the key's length.
    #[inline(always)]
    fn push(&mut self, key: &Bound<'_, PyAny>) -> Result<usize> {
        let push = |key: &[u8]| self.block.push(key).map(|()| key.len());
        key::with_key(key, || self.columns, |key| key.with_bytes(push))?
    }

    #[inline(always)]
    fn push_any<'py>(
        &mut self,
        key: &Bound<'py, PyAny>,
        convert: &Bound<'py, PyAny>,
    ) -> PyResult<Result<usize>> {
        match self.push(key) {
            Err(error) if error.code() == ErrorCode::WrongType => {
                let arguments = interpreter::without_gc(key.py(), || PyTuple::new(key.py(), [key]));
                Ok(self.push(&interpreter::call(convert, &arguments?, None)?))
            }
            pushed => Ok(pushed),
        }
    }
}
