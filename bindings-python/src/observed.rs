//! The core's `verify` and `identify`, which read the keys and their homes more than once.

use pyo3::prelude::*;
use shardwise::internal::KeyBuffer;
use shardwise::{Keys, Topology, analysis};

use crate::analysis::json;
use crate::batch::with_keys;
use crate::failure::{Answer, guard};
use crate::key;
use crate::router::Handle;

#[pyclass(module = "shardwise._native")]
#[derive(Default)]
pub struct Observed {
    keys: KeyBuffer,
    homes: KeyBuffer,
}

#[pymethods]
impl Observed {
    #[staticmethod]
    fn start(py: Python<'_>) -> Answer<'_> {
        guard(py, || Ok(Self::default()))
    }

    fn add<'py>(&mut self, batch: &Bound<'py, PyAny>, are_homes: bool) -> Answer<'py> {
        let all = if are_homes {
            &mut self.homes
        } else {
            &mut self.keys
        };
        guard(batch.py(), || {
            with_keys(batch, |keys| {
                (0..keys.count()).try_for_each(|index| {
                    let pushed = keys.with_key(index, |key| all.push(key));
                    pushed.map_err(|error| error.at_index(index))?
                })
            })
        })
    }

    fn verify<'py>(&self, py: Python<'py>, router: &Handle) -> Answer<'py> {
        guard(py, || {
            let report = py.detach(|| analysis::verify(&router.core, &self.keys, &self.homes))?;
            Ok((json(py, &report)?, report.to_string()))
        })
    }

    fn identify<'py>(&self, py: Python<'py>, hint: Option<&Bound<'py, PyAny>>) -> Answer<'py> {
        guard(py, || {
            let parse = |json| Topology::from_json(key::json(json)?);
            let hint = hint.map(parse).transpose()?;
            let report =
                py.detach(|| analysis::identify(&self.keys, &self.homes, hint.as_ref()))?;
            Ok((json(py, &report)?, report.to_string()))
        })
    }
}
