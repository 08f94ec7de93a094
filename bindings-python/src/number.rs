//! Python numbers as the counts and hashes that the core judges.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt};
use shardwise::{Error, ErrorCode, convert};

use crate::error::{Failure, Outcome, type_name};

pub enum Number {
    Integer(i128),
    TooWide,
    NotAnInteger,
}

/// Reads an `int`, or what stands for one through `__index__`. A `bool` is not a number here.
pub fn read(value: &Bound<'_, PyAny>) -> PyResult<Number> {
    if !value.is_exact_instance_of::<PyInt>() && is_boolean(value) {
        return Ok(Number::NotAnInteger);
    }
    match value.extract::<i64>() {
        Ok(integer) => Ok(Number::Integer(integer.into())),
        Err(error) if error.is_instance_of::<PyTypeError>(value.py()) => Ok(Number::NotAnInteger),
        Err(_) => {
            let exact = value.call_method0(intern!(value.py(), "__index__"))?;
            Ok(exact.extract().map_or(Number::TooWide, Number::Integer))
        }
    }
}

fn is_boolean(value: &Bound<'_, PyAny>) -> bool {
    // Before 2.3, NumPy's booleans have an `__index__`.
    let named_bool = |name: Bound<'_, _>| name == "bool" || name == "bool_";
    value.is_instance_of::<PyBool>() || value.get_type().name().is_ok_and(named_bool)
}

pub fn shard_count(value: &Bound<'_, PyAny>) -> Outcome<u32> {
    count(value, convert::shard_count, Error::shard_count)
}

pub fn replica_count(value: &Bound<'_, PyAny>) -> Outcome<usize> {
    count(value, convert::replica_count, Error::replica_count)
}

pub fn thread_count(value: Option<&Bound<'_, PyAny>>) -> Outcome<usize> {
    value.map_or(Ok(1), |value| {
        count(value, convert::thread_count, Error::thread_count)
    })
}

fn count<T>(
    value: &Bound<'_, PyAny>,
    judge: fn(i128) -> shardwise::Result<T>,
    refusal: fn(String) -> Error,
) -> Outcome<T> {
    match read(value)? {
        Number::Integer(integer) => Ok(judge(integer)?),
        Number::TooWide => Err(refusal(shown(value)).into()),
        Number::NotAnInteger => Err(Failure::Mistyped(refusal(shown(value)))),
    }
}

pub fn hash(value: &Bound<'_, PyAny>) -> Outcome<u64> {
    match read(value)? {
        Number::Integer(integer) => Ok(convert::hash(integer)?),
        Number::TooWide => Err(Error::hash_range().into()),
        Number::NotAnInteger => {
            let message = format!("a hash must be an integer, not {}", type_name(value));
            Err(Error::new(ErrorCode::WrongType, message).into())
        }
    }
}

pub fn max_load(value: Option<&Bound<'_, PyAny>>) -> Outcome<f64> {
    let Some(value) = value else {
        return Ok(shardwise::DEFAULT_MAX_LOAD);
    };
    match value.extract() {
        Ok(max_load) if !is_boolean(value) => Ok(max_load),
        _ => Err(Failure::Mistyped(Error::max_load(shown(value)))),
    }
}

/// A `repr` of bounded length, for a message.
fn shown(value: &Bound<'_, PyAny>) -> String {
    let reprlib = value.py().import("reprlib");
    let text = reprlib.and_then(|reprlib| reprlib.call_method1("repr", (value,)));
    text.map_or_else(|_| type_name(value), |text| text.to_string())
}
