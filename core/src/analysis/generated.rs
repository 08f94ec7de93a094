//! Keys for those who have none at hand.

use std::ops::Range;

use crate::key::typed::Encoding;
use crate::{Key, Keys, Result, Router};

/// The keys `key:N` for each N of a range; by default, the first 100,000.
#[derive(Clone, Debug)]
pub struct GeneratedKeys(pub Range<u64>);

impl GeneratedKeys {
    /// How many keys are generated unless told otherwise.
    pub const DEFAULT_COUNT: u64 = 100_000;

    /// These keys; or, if one of the routers refuses some keys, as many of the type that it takes.
    pub fn of_type(self, routers: &[&Router]) -> impl Keys + use<> {
        let encoding = routers.iter().find_map(|router| router.encoding());
        Typed(self, encoding.cloned())
    }
}

struct Typed(GeneratedKeys, Option<Encoding>);

impl Keys for Typed {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        match self {
            Self(keys, Some(encoding)) => Ok(encoding
                .example(keys.0.start + index as u64)
                .with_bytes(read)),
            Self(keys, None) => keys.with_key(index, read),
        }
    }
}

impl Default for GeneratedKeys {
    fn default() -> Self {
        Self(0..Self::DEFAULT_COUNT)
    }
}

impl Keys for GeneratedKeys {
    fn count(&self) -> usize {
        usize::try_from(self.0.end.saturating_sub(self.0.start)).unwrap_or(usize::MAX)
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        const PREFIX: &[u8] = b"key:";
        let mut key = [0; PREFIX.len() + 20];
        key[..PREFIX.len()].copy_from_slice(PREFIX);
        Ok((self.0.start + index as u64).with_bytes(|digits| {
            let len = PREFIX.len() + digits.len();
            key[PREFIX.len()..len].copy_from_slice(digits);
            read(&key[..len])
        }))
    }
}
