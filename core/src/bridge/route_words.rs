//! A route as an array of 32-bit words. Each constant is a position in that array.

use crate::cluster::OpenRoute;
use crate::error::limits::MAX_OWNERS;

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
