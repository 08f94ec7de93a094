//! Keys for those who have none at hand.

use std::ops::Range;

use crate::key::typed::Encoding;
use crate::placement::GivenRanges;
use crate::{Error, Key, Keys, Result, Router};

/// The keys `key:N` for each N of a range; by default, the first 100,000.
#[derive(Clone, Debug)]
pub struct GeneratedKeys(pub Range<u64>);

impl GeneratedKeys {
    /// How many keys are generated unless told otherwise.
    pub const DEFAULT_COUNT: u64 = 100_000;

    /// These keys; or, if one of the routers refuses some keys, as many of the type that it takes.
    /// With `range` they are refused as they are read, since only real keys show what a range holds.
    pub fn of_type(self, routers: &[&Router]) -> impl Keys + use<> {
        let encoding = routers.iter().find_map(|router| router.encoding());
        let has_ranges = |router: &&Router| router.given_ranges() == Some(GivenRanges::OfKeys);
        Typed {
            keys: self,
            encoding: encoding.cloned(),
            is_refused: routers.iter().any(has_ranges),
        }
    }
}

struct Typed {
    keys: GeneratedKeys,
    encoding: Option<Encoding>,
    is_refused: bool,
}

impl Keys for Typed {
    fn count(&self) -> usize {
        self.keys.count()
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        if self.is_refused {
            return Err(Error::unsupported(
                "what a range holds depends on your own keys, so generated ones show nothing; give real keys",
            ));
        }
        match &self.encoding {
            Some(encoding) => Ok(encoding
                .example(self.keys.0.start + index as u64)
                .with_bytes(read)),
            None => self.keys.with_key(index, read),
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
