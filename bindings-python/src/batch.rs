//! Hands a batch of keys to the core, in whichever form it came, with the GIL released.

use pyo3::intern;
use pyo3::marker::Ungil;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyList, PyMemoryView, PyString};
use shardwise::{Algorithm, Error, ErrorCode, KeyBuffer, Keys};

use crate::column::{Chunk, Column, Export, Values};
use crate::error::{Outcome, type_name};
use crate::objects::{Objects, Room};
use crate::shard_array::Reused;
use crate::{list, shard_array};

/// Below this, getting the GIL back could take far longer than the work.
const FEWEST_KEYS_TO_DETACH: usize = 512;

#[derive(Clone, Copy)]
pub enum Placement<'a> {
    Jump(u32),
    Router(&'a shardwise::Router),
}

impl Placement<'_> {
    /// Whether placing a key costs about as little as copying it.
    fn is_quick(self) -> bool {
        use Algorithm::{Jump, JumpBack, Ring};
        match self {
            Self::Jump(_) => true,
            Self::Router(router) => matches!(router.algorithm(), Jump | JumpBack | Ring),
        }
    }

    pub fn fill(self, keys: &impl Keys, out: &mut [u32], threads: usize) -> shardwise::Result<()> {
        match self {
            Self::Jump(shards) => shardwise::shard_many_into(keys, shards, out, threads),
            Self::Router(router) => router.shard_many_into(keys, out, threads),
        }
    }

    /// The commonest layouts get a loop of their own, with no test of the layout for each key.
    fn fill_chunk(self, chunk: &Chunk, out: &mut [u32], threads: usize) -> shardwise::Result<()> {
        match (&chunk.values, &chunk.validity) {
            (Values::Offsets32(offsets), None) => self.fill(&offsets.keys(), out, threads),
            (Values::Offsets64(offsets), None) => self.fill(&offsets.keys(), out, threads),
            (Values::Views(keys), None) => self.fill(keys, out, threads),
            _ => self.fill(chunk, out, threads),
        }
    }

    fn fill_column(
        self,
        column: &Column,
        out: &mut [u32],
        threads: usize,
    ) -> shardwise::Result<()> {
        if threads > 1 && column.has_small_chunks() {
            return self.fill(column, out, threads);
        }
        column.chunks().try_for_each(|(start, chunk)| {
            self.fill_chunk(chunk, &mut out[start..][..chunk.count()], threads)
                .map_err(|error| shifted(error, start))
        })
    }
}

/// Returns each key's shard in an `array.array`, which is `into` if that is given.
pub fn route<'py>(
    keys: &Bound<'py, PyAny>,
    placement: Placement,
    threads: usize,
    into: Option<&Bound<'py, PyAny>>,
) -> Outcome<Bound<'py, PyAny>> {
    let py = keys.py();
    let is_own_keys = into.is_some_and(|into| into.is(keys));
    let reused = into.map(Reused::new).transpose()?;
    let shards = if let Some(export) = export(keys)? {
        let column = export.column()?;
        let fill = |out: &mut [u32]| {
            detached(py, out.len(), || {
                placement.fill_column(&column, out, threads)
            })
        };
        if !is_own_keys && let Some(reused) = reused {
            return reused.filled(column.count(), fill);
        }
        shard_array::filled(py, column.count(), fill)?
    } else {
        route_objects(keys, placement, threads)?
    };
    match reused {
        Some(reused) => reused.replaced(shards),
        None => Ok(shards),
    }
}

fn route_objects<'py>(
    keys: &Bound<'py, PyAny>,
    placement: Placement,
    threads: usize,
) -> Outcome<Bound<'py, PyAny>> {
    if let Ok(keys) = keys.cast_exact::<PyList>()
        && threads == 1
        && placement.is_quick()
        && let Some(shards) = list::route(keys, placement)?
    {
        return Ok(shards);
    }
    route_copies(keys, placement, threads)
}

fn route_copies<'py>(
    keys: &Bound<'py, PyAny>,
    placement: Placement,
    threads: usize,
) -> Outcome<Bound<'py, PyAny>> {
    let py = keys.py();
    let room = if threads > 1 {
        Room::SHARED_BLOCK
    } else {
        Room::BLOCK
    };
    let mut objects = Objects::new(keys)?;
    let mut block = KeyBuffer::new();
    let mut route_block = || -> Outcome<_> {
        let more = objects.refill(&mut block, room)?;
        let shards = shard_array::filled(py, block.len(), |out| {
            detached(py, out.len(), || placement.fill(&block, out, threads))
        })?;
        Ok((shards, more))
    };
    let (shards, mut more) = route_block()?;
    while more {
        let next;
        (next, more) = route_block()?;
        shards.call_method1(intern!(py, "extend"), (next,))?;
    }
    Ok(shards)
}

/// Calls `work` once with a whole column, or with each block of an iterable.
pub fn for_each_block(
    keys: &Bound<'_, PyAny>,
    room: Room,
    mut work: impl FnMut(&Column) -> shardwise::Result<()> + Send,
) -> Outcome<()> {
    let py = keys.py();
    let mut work = |column: Column| detached(py, column.count(), || work(&column));
    if let Some(export) = export(keys)? {
        return Ok(work(export.column()?)?);
    }
    let mut objects = Objects::new(keys)?;
    let mut block = KeyBuffer::new();
    loop {
        let more = objects.refill(&mut block, room)?;
        work(Column::new(vec![Values::Copied(&block).into()]))?;
        if !more {
            return Ok(());
        }
    }
}

/// The batch's own memory, if it is a column that can be read in place.
fn export(keys: &Bound<'_, PyAny>) -> Outcome<Option<Export>> {
    if is_one_key(keys)? {
        return Err(not_a_batch(&format!("a single {}", type_name(keys))).into());
    }
    Export::of(keys)
}

/// These can be iterated, but nobody means a key for each character.
fn is_one_key(keys: &Bound<'_, PyAny>) -> PyResult<bool> {
    if keys.is_instance_of::<PyMemoryView>() {
        return keys.getattr(intern!(keys.py(), "itemsize"))?.eq(1);
    }
    Ok(keys.is_instance_of::<PyString>()
        || keys.is_instance_of::<PyBytes>()
        || keys.is_instance_of::<PyByteArray>())
}

pub fn not_a_batch(got: &str) -> Error {
    let message = format!("keys must be an iterable or a column of keys, not {got}");
    Error::new(ErrorCode::WrongType, message)
}

fn detached<T: Ungil>(py: Python<'_>, keys: usize, work: impl Ungil + FnOnce() -> T) -> T {
    if keys < FEWEST_KEYS_TO_DETACH {
        work()
    } else {
        py.detach(work)
    }
}

/// Turns an index within a chunk into one within the batch.
fn shifted(error: Error, start: usize) -> Error {
    match error.index() {
        Some(index) => error.at_index(start + index),
        None => error,
    }
}
