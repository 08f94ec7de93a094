//! UUIDs, dates, times and NumPy's integers.
//!
//! Only the exact types are read here, since their attributes and operators are C code. Python takes
//! a subclass apart, and passes its numbers to `uuid_key` or `time_key`.

use std::sync::OnceLock;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyModule, PyString, PyType};
use shardwise::internal::KeyWriter;
use shardwise::{Error, Result};

use super::integer;
use crate::failure::{Answer, guard};
use crate::interpreter::without_gc;

/// Lengths of time, in nanoseconds.
pub const MICROSECOND: i64 = 1_000;
pub const MILLISECOND: i64 = 1_000_000;
pub const SECOND: i64 = 1_000_000_000;
pub const DAY: i64 = 86_400 * SECOND;

#[derive(Clone, Copy)]
pub enum Typed {
    Uuid(u128),
    /// So many ticks since 1970 in UTC. A tick's nanoseconds divide a second, or are whole seconds.
    Time {
        ticks: i64,
        tick: i64,
    },
}

impl Typed {
    #[inline]
    pub fn of(value: &Bound<'_, PyAny>) -> Option<Self> {
        let known = KNOWN.get()?;
        let is = |kind: &Py<PyType>| value.get_type_ptr().cast() == kind.as_ptr();
        if is(&known.uuid) {
            known.read_uuid(value)
        } else if is(&known.date) || is(&known.datetime) {
            without_gc(value.py(), || known.read_time(value))
        } else {
            None
        }
    }

    #[inline]
    pub fn write(self, writer: &mut KeyWriter) -> Result<()> {
        match self {
            Self::Uuid(value) => {
                writer.uuid(value);
                Ok(())
            }
            // This is how NumPy and pandas mark a time that is missing.
            Self::Time {
                ticks: i64::MIN, ..
            } => Err(Error::key_type("NaT")),
            Self::Time { ticks, tick } if tick >= SECOND => {
                writer.timestamp(ticks.saturating_mul(tick / SECOND), 0)
            }
            Self::Time { ticks, tick } => {
                let per_second = SECOND / tick;
                let nanoseconds = ticks.rem_euclid(per_second) * tick;
                writer.timestamp(ticks.div_euclid(per_second), nanoseconds as u32)
            }
        }
    }

    /// Calls `read` with the key that this value is alone.
    #[inline]
    pub fn with_bytes<R>(self, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let mut writer = KeyWriter::new();
        self.write(&mut writer)?;
        Ok(read(writer.key()))
    }

    fn into_key(self, py: Python<'_>) -> Answer<'_> {
        guard(py, || self.with_bytes(|key| PyBytes::new(py, key)))
    }
}

#[pyfunction]
pub fn uuid_key(py: Python<'_>, value: u128) -> Answer<'_> {
    Typed::Uuid(value).into_key(py)
}

#[pyfunction]
pub fn time_key(py: Python<'_>, ticks: i64, tick: i64) -> Answer<'_> {
    Typed::Time { ticks, tick }.into_key(py)
}

static KNOWN: OnceLock<Known> = OnceLock::new();

/// These are all made at import, because PyO3's `intern!` can give up the GIL on its first use.
struct Known {
    uuid: Py<PyType>,
    date: Py<PyType>,
    datetime: Py<PyType>,
    timezone: Py<PyType>,
    date_epoch: Py<PyAny>,
    naive_epoch: Py<PyAny>,
    utc_epoch: Py<PyAny>,
    sixty_four: Py<PyInt>,
    modules: Py<PyDict>,
    names: Names,
}

struct Names {
    int: Py<PyString>,
    tzinfo: Py<PyString>,
    days: Py<PyString>,
    seconds: Py<PyString>,
    microseconds: Py<PyString>,
    numpy: Py<PyString>,
}

pub fn find_types(py: Python<'_>) -> PyResult<()> {
    let import = |module, name| py.import(module)?.getattr(name);
    // Libraries that fake the clock replace the classes in `datetime`, but not those in `_datetime`.
    let [date, datetime, timezone] = ["date", "datetime", "timezone"]
        .map(|name| PyResult::Ok(import("_datetime", name)?.cast_into::<PyType>()?));
    let (date, datetime, timezone) = (date?, datetime?, timezone?);
    let utc = timezone.getattr("utc")?;
    let name = |name| PyString::intern(py, name).unbind();
    let known = Known {
        uuid: import("uuid", "UUID")?.cast_into()?.unbind(),
        date_epoch: date.call1((1970, 1, 1))?.unbind(),
        naive_epoch: datetime.call1((1970, 1, 1))?.unbind(),
        utc_epoch: datetime.call1((1970, 1, 1, 0, 0, 0, 0, utc))?.unbind(),
        date: date.unbind(),
        datetime: datetime.unbind(),
        timezone: timezone.unbind(),
        sixty_four: PyInt::new(py, 64).unbind(),
        modules: import("sys", "modules")?.cast_into()?.unbind(),
        names: Names {
            int: name("int"),
            tzinfo: name("tzinfo"),
            days: name("days"),
            seconds: name("seconds"),
            microseconds: name("microseconds"),
            numpy: name("numpy"),
        },
    };
    KNOWN.get_or_init(|| known);
    Ok(())
}

impl Known {
    #[inline]
    fn read_uuid(&self, uuid: &Bound<'_, PyAny>) -> Option<Typed> {
        let value = uuid.getattr(&self.names.int).ok()?;
        let high = value.cast_exact::<PyInt>().ok()?.rshift(&self.sixty_four);
        // SAFETY: for an `int` the call cannot fail.
        let low_bits = |of: &Bound<'_, PyAny>| unsafe {
            u128::from(ffi::PyLong_AsUnsignedLongLongMask(of.as_ptr()))
        };
        Some(Typed::Uuid(low_bits(&high.ok()?) << 64 | low_bits(&value)))
    }

    fn read_time(&self, time: &Bound<'_, PyAny>) -> Option<Typed> {
        let names = &self.names;
        let field = |of: &Bound<'_, PyAny>, name| of.getattr(name).ok()?.extract::<i64>().ok();
        if time.get_type().is(&self.date) {
            let ticks = field(&time.sub(&self.date_epoch).ok()?, &names.days)?;
            return Some(Typed::Time { ticks, tick: DAY });
        }
        let epoch = match time.getattr(&names.tzinfo).ok()? {
            zone if zone.is_none() => &self.naive_epoch,
            zone if zone.get_type().is(&self.timezone) => &self.utc_epoch,
            _ => return None,
        };
        let since = time.sub(epoch).ok()?;
        let seconds = field(&since, &names.days)? * 86_400 + field(&since, &names.seconds)?;
        Some(Typed::Time {
            ticks: seconds * 1_000_000 + field(&since, &names.microseconds)?,
            tick: MICROSECOND,
        })
    }

    /// `numpy.integer`, if the program has imported NumPy.
    #[cold]
    fn find_numpy_integer(&self, py: Python<'_>) -> Option<Py<PyType>> {
        let numpy = self.modules.bind(py).get_item(&self.names.numpy).ok()??;
        let kind = numpy.cast::<PyModule>().ok()?.dict().get_item("integer");
        Some(kind.ok()??.cast_into().ok()?.unbind())
    }
}

/// The value of one of NumPy's own integer scalars.
#[inline]
pub fn numpy_integer(value: &Bound<'_, PyAny>) -> Option<i128> {
    static NUMPY_INTEGER: OnceLock<Py<PyType>> = OnceLock::new();
    let (py, kind) = (value.py(), value.get_type_ptr());
    // SAFETY: these only read a live object's type. A class that Python code defines is a heap type.
    let has_native_index = unsafe {
        ffi::PyIndex_Check(value.as_ptr()) != 0
            && ffi::PyType_HasFeature(kind, ffi::Py_TPFLAGS_HEAPTYPE) == 0
    };
    if !has_native_index {
        return None;
    }
    let base = NUMPY_INTEGER.get().or_else(|| {
        let found = KNOWN.get()?.find_numpy_integer(py)?;
        Some(NUMPY_INTEGER.get_or_init(|| found))
    })?;
    // SAFETY: both are types, and `PyNumber_Index` returns a new reference or null.
    let index = unsafe {
        (ffi::PyType_IsSubtype(kind, base.as_ptr().cast()) != 0)
            .then(|| Bound::from_owned_ptr_or_err(py, ffi::PyNumber_Index(value.as_ptr())))
    };
    integer(&index?.ok()?)
}
