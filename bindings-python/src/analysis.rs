//! The core's `check` and `plan`, as the JSON and text that `shardwise.analysis` presents.

use std::{io, mem};

use pyo3::prelude::*;
use pyo3::types::PyString;
use serde::Serialize;
use shardwise::analysis::{self, GeneratedKeys, PlanReport};
use shardwise::internal::convert;
use shardwise::{Error, Result, Router};

use crate::batch::with_keys;
use crate::failure::{Answer, guard};
use crate::router::Handle;

#[pyclass(module = "shardwise._native")]
pub struct Check(analysis::Check, Router);

#[pymethods]
impl Check {
    #[staticmethod]
    fn start<'py>(py: Python<'py>, router: &Handle, replicas: Option<i128>) -> Answer<'py> {
        let start = || match replicas {
            None => analysis::Check::new(&router.core),
            Some(count) => {
                analysis::Check::new(&router.core)?.with_replicas(convert::replica_count(count)?)
            }
        };
        guard(py, || {
            py.detach(start)
                .map(|check| Self(check, router.core.clone()))
        })
    }

    fn add<'py>(&mut self, batch: &Bound<'py, PyAny>, weights: Option<&[u8]>) -> Answer<'py> {
        guard(batch.py(), || {
            with_keys(batch, |keys| match weights {
                None => self.0.add(keys),
                Some(weights) => self.0.add_weighted(keys, &floats(weights)?),
            })
        })
    }

    fn finish<'py>(&mut self, py: Python<'py>, generated: bool) -> Answer<'py> {
        guard(py, || {
            if generated {
                py.detach(|| self.0.add(&GeneratedKeys::default().of_type(&[&self.1])))?;
            }
            let mut report = py.detach(|| self.0.report())?;
            report.generated = generated;
            Ok((json(py, &report)?, report.to_string()))
        })
    }
}

#[pyclass(module = "shardwise._native")]
pub struct Plan(Option<analysis::Plan>, [Router; 2]);

#[pymethods]
impl Plan {
    #[staticmethod]
    fn start<'py>(
        py: Python<'py>,
        old: &Handle,
        new: &Handle,
        replicas: Option<i128>,
    ) -> Answer<'py> {
        let start = || match replicas {
            None => analysis::Plan::new(&old.core, &new.core),
            Some(count) => analysis::Plan::new(&old.core, &new.core)?
                .with_replicas(convert::replica_count(count)?),
        };
        guard(py, || {
            py.detach(start)
                .map(|plan| Self(Some(plan), [old.core.clone(), new.core.clone()]))
        })
    }

    fn add<'py>(&mut self, batch: &Bound<'py, PyAny>, weights: Option<&[u8]>) -> Answer<'py> {
        guard(batch.py(), || {
            let plan = self.0.as_mut().expect("keys come before finish");
            with_keys(batch, |keys| match weights {
                None => plan.add(keys),
                Some(weights) => plan.add_weighted(keys, &floats(weights)?),
            })
        })
    }

    fn finish<'py>(&mut self, py: Python<'py>, generated: bool) -> Answer<'py> {
        let finish = || -> Result<_> {
            let mut plan = self.0.take().expect("a plan is finished once");
            if generated {
                plan.add(&GeneratedKeys::default().of_type(&self.1.each_ref()))?;
            }
            Ok(plan.into_report())
        };
        guard(py, || {
            let mut report = py.detach(finish)?;
            report.generated = generated;
            let (document, text) = (json_without_lists(py, &mut report)?, report.to_string());
            let totals = (report.ranges.as_ref()).map(|all| (all.count, all.share, all.bits));
            Ok((Planned(report), document, text, totals))
        })
    }
}

/// Two rings can differ in millions of ranges, and two tables in millions of copies.
fn json_without_lists<'py>(
    py: Python<'py>,
    report: &mut PlanReport,
) -> Result<Bound<'py, PyString>> {
    let (mut ranges, mut make, mut drop) = (None, Vec::new(), Vec::new());
    let mut swap_lists = |report: &mut PlanReport| {
        mem::swap(&mut report.ranges, &mut ranges);
        if let Some(table) = &mut report.table {
            mem::swap(&mut table.make, &mut make);
            mem::swap(&mut table.drop, &mut drop);
        }
    };
    swap_lists(report);
    let document = json(py, report);
    swap_lists(report);
    document
}

/// Gives a plan's long lists as JSON, when Python first reads each.
#[pyclass(module = "shardwise._native", frozen)]
pub struct Planned(PlanReport);

#[pymethods]
impl Planned {
    fn ranges<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || json(py, &self.0.ranges))
    }

    fn make<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || json(py, &self.0.table.as_ref().map(|it| &it.make)))
    }

    fn drop<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || json(py, &self.0.table.as_ref().map(|it| &it.drop)))
    }

    fn to_json<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || json(py, &self.0))
    }
}

fn floats(bytes: &[u8]) -> Result<Vec<f64>> {
    let mut floats = convert::zeroed(bytes.len() / size_of::<f64>())?;
    bytemuck::cast_slice_mut(&mut floats).copy_from_slice(bytes);
    Ok(floats)
}

pub fn json<'py>(
    py: Python<'py>,
    report: &(impl Serialize + Sync),
) -> Result<Bound<'py, PyString>> {
    let mut json = FallibleBytes(Vec::new());
    py.detach(|| serde_json::to_writer(&mut json, report))
        .map_err(|_| Error::out_of_memory())?;
    PyString::from_bytes(py, &json.0).map_err(|_| Error::out_of_memory())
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
