//! Deletes copies, and what was handed over.

use super::Redis;
use super::fence::{Ending, transaction};
use crate::error::{Kind, Result, shown};
use crate::store::{Keys, Meter};

/// The time that `WATCH` takes grows with the square of its number of keys.
const BATCH: usize = 128;
/// A key that expires while it is watched costs one of these.
const TRIES: u32 = 100;

/// With `look`, a key goes only if nothing has changed it since `look` last had no objection.
pub fn remove(
    home: &Redis,
    keys: Keys<'_>,
    is_doomed: &dyn Fn(&[u8]) -> bool,
    look: Option<&dyn Fn() -> Result<()>>,
    meter: &dyn Meter,
) -> Result<u64> {
    let mut count = 0;
    home.each_page(keys, meter.chunk_size(), |keys| {
        let keys = keys.iter().map(Vec::as_slice);
        let doomed: Vec<_> = keys.filter(|key| is_doomed(key)).collect();
        if !doomed.is_empty() {
            (doomed.chunks(BATCH)).try_for_each(|keys| unlink(home, keys, look))?;
            count += doomed.len() as u64;
            meter.advance(doomed.len() as u64);
        }
        Ok(())
    })?;
    Ok(count)
}

fn unlink(home: &Redis, keys: &[&[u8]], look: Option<&dyn Fn() -> Result<()>>) -> Result<()> {
    for _ in 0..TRIES {
        home.watch(Some(&home.token), if look.is_some() { keys } else { &[] })?;
        look.map_or(Ok(()), |look| look())?;
        let mut commands = transaction();
        commands.add_with(&[b"UNLINK"], keys);
        home.execute(commands)?;
        match home.ending()? {
            Ending::Done => return Ok(()),
            Ending::Overtaken => {}
            // A full Redis 7 refuses every transaction. It also refuses the writes that store
            // something, so these keys need no watching.
            Ending::Full => return home.act(&home.token, "unlink", keys),
        }
    }
    let message = format_args!(
        "keys near {} keep changing as they are dropped",
        shown(keys[0])
    );
    Err(home.error(Kind::Busy, message))
}
