//! The core's `check` and `plan`, as the JSON and text that `shardwise.analysis` presents.

use std::fmt::Display;
use std::io;

use pyo3::prelude::*;
use pyo3::types::PyString;
use serde::Serialize;
use shardwise::Error;
use shardwise::analysis::{self, Check, GeneratedKeys, Plan};

use crate::batch::for_each_block;
use crate::error::{Outcome, guard};
use crate::objects::Room;
use crate::router::Router;

type Rendered<'py> = (Bound<'py, PyString>, String);

#[pyfunction]
pub fn check<'py>(
    py: Python<'py>,
    router: &Router,
    keys: Option<&Bound<'py, PyAny>>,
) -> PyResult<Rendered<'py>> {
    guard(|| {
        let mut report = match keys {
            None => py.detach(|| analysis::check(&router.core, &GeneratedKeys::default()))?,
            Some(keys) => {
                let mut check = py.detach(|| Check::new(&router.core))?;
                for_each_block(keys, Room::BLOCK, |keys| check.add(keys))?;
                check.report()?
            }
        };
        report.generated = keys.is_none();
        render(py, &report)
    })
}

#[pyfunction]
pub fn plan<'py>(
    py: Python<'py>,
    old: &Router,
    new: &Router,
    keys: Option<&Bound<'py, PyAny>>,
) -> PyResult<Rendered<'py>> {
    guard(|| {
        let mut plan = Plan::new(&old.core, &new.core)?;
        match keys {
            None => py.detach(|| plan.add(&GeneratedKeys::default()))?,
            Some(keys) => for_each_block(keys, Room::BLOCK, |keys| plan.add(keys))?,
        }
        let mut report = py.detach(|| plan.report());
        report.generated = keys.is_none();
        render(py, &report)
    })
}

fn render<'py>(py: Python<'py>, report: &(impl Serialize + Display)) -> Outcome<Rendered<'py>> {
    let mut json = FallibleBytes(Vec::new());
    serde_json::to_writer(&mut json, report).map_err(|_| Error::out_of_memory())?;
    Ok((PyString::from_bytes(py, &json.0)?, report.to_string()))
}

/// The ranges between two large rings run to gigabytes, and a plain `Vec` would abort on them.
struct FallibleBytes(Vec<u8>);

impl io::Write for FallibleBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
