//! A route as an array of 32-bit words. Each constant is a position in that array.

use crate::cluster::{OpenBatch, OpenRoute};
use crate::error::limits::MAX_OWNERS;
use crate::error::memory;
use crate::{Cluster, Keys, Result};

/// The number to close the route with.
pub const COUNTER: usize = 0;
pub const EPOCH_LOW: usize = 1;
pub const EPOCH_HIGH: usize = 2;
pub const WRITE_COUNT: usize = 3;
/// How many of the homes to write, counted from the last, gain the key.
pub const COPY_COUNT: usize = 4;
pub const READ_COUNT: usize = 5;
/// The numbers of the homes to write start here, and those of the homes to read follow them.
pub const HOMES: usize = 6;
/// Room for any route: in a migration, it writes to the owners on both sides and reads from one side.
pub const MAX_WORDS: usize = HOMES + 3 * MAX_OWNERS;

/// A batch's route has the counter and the epoch too. From here to its end it has [`OpenBatch::maps`].
pub const MAPS: usize = 3;

/// Opens a route for many keys, and gives its words.
pub fn open_batch(
    cluster: &Cluster,
    keys: &(impl Keys + ?Sized),
    replicas: usize,
) -> Result<Vec<u32>> {
    let route = OpenBatch::from(cluster.route_many_with_replicas(keys, replicas)?);
    let words = memory::with_capacity(MAPS + route.maps.len());
    let mut words = words.inspect_err(|_| cluster.close_route(route.counter))?;
    words.resize(MAPS, 0);
    words[COUNTER] = route.counter;
    words[EPOCH_LOW] = route.epoch as u32;
    words[EPOCH_HIGH] = (route.epoch >> 32) as u32;
    words.extend(route.maps);
    Ok(words)
}

/// [`open_batch`] for Java and Go, which read a reply as big-endian bytes.
pub fn open_batch_as_bytes(
    cluster: &Cluster,
    keys: &(impl Keys + ?Sized),
    replicas: usize,
) -> Result<Vec<u8>> {
    let words = open_batch(cluster, keys, replicas)?;
    // Java and C both count a reply's bytes in a signed 32-bit integer.
    let bytes = match size_of_val(&*words) {
        length if length < i32::MAX as usize - 8 => memory::zeroed(length),
        _ => Err(crate::Error::out_of_memory()),
    };
    let mut bytes = bytes.inspect_err(|_| cluster.close_route(words[COUNTER]))?;
    for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
        *chunk = word.to_be_bytes();
    }
    Ok(bytes)
}

/// How many words the route takes.
#[inline]
pub fn count(route: &OpenRoute) -> usize {
    HOMES + route.write().len() + route.read().len()
}

/// Fills the first [`count`] of `words`.
#[inline]
pub fn write(route: &OpenRoute, words: &mut [u32]) {
    words[COUNTER] = route.counter;
    words[EPOCH_LOW] = route.epoch as u32;
    words[EPOCH_HIGH] = (route.epoch >> 32) as u32;
    words[WRITE_COUNT] = route.write().len() as u32;
    words[COPY_COUNT] = route.copy_to().len() as u32;
    words[READ_COUNT] = route.read().len() as u32;
    let homes = route.write().iter().chain(route.read());
    (words[HOMES..].iter_mut().zip(homes)).for_each(|(word, &home)| *word = home);
}
