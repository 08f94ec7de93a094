//! Rust's types for dates and timestamps, as keys.

use std::time::{SystemTime, UNIX_EPOCH};

use super::{Key, KeyWriter};

const SECOND_NANOSECONDS: i128 = 1_000_000_000;

/// Each type comes with the seconds since 1970, rounded down, and the nanoseconds after them.
macro_rules! time_keys {
    ($($(#[$attribute:meta])* $time:ty $([$zone:ident: $bound:path])? => $parts:expr;)*) => {$(
        $(#[$attribute])*
        impl$(<$zone: $bound>)? Key for $time {
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                let parts: fn(&Self) -> (i64, u32) = $parts;
                read(written(parts(self)).key())
            }
        }
    )*};
}

time_keys! {
    SystemTime => |time| split(match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    });

    #[cfg(feature = "chrono")]
    chrono::DateTime<Zone> [Zone: chrono::TimeZone] => |time| {
        (time.timestamp(), time.timestamp_subsec_nanos())
    };
    #[cfg(feature = "chrono")]
    chrono::NaiveDateTime => |time| {
        (time.and_utc().timestamp(), time.and_utc().timestamp_subsec_nanos())
    };
    #[cfg(feature = "chrono")]
    chrono::NaiveDate => |date| (date.and_time(chrono::NaiveTime::MIN).and_utc().timestamp(), 0);

    #[cfg(feature = "jiff")]
    jiff::Timestamp => |time| split(time.as_nanosecond());
    #[cfg(feature = "jiff")]
    jiff::civil::DateTime => |time| split(time.duration_since(super::calendar::EPOCH).as_nanos());
    #[cfg(feature = "jiff")]
    jiff::civil::Date => |date| (date.duration_since(super::calendar::EPOCH.date()).as_secs(), 0);

    #[cfg(feature = "time")]
    time::OffsetDateTime => |time| (time.unix_timestamp(), time.nanosecond());
    #[cfg(feature = "time")]
    time::PrimitiveDateTime => |time| (time.assume_utc().unix_timestamp(), time.nanosecond());
    #[cfg(feature = "time")]
    time::Date => |date| (date.midnight().assume_utc().unix_timestamp(), 0);
}

fn split(nanoseconds: i128) -> (i64, u32) {
    let seconds = nanoseconds.div_euclid(SECOND_NANOSECONDS);
    (
        seconds as i64,
        nanoseconds.rem_euclid(SECOND_NANOSECONDS) as u32,
    )
}

/// Reading a [`Key`] cannot fail. So a leap second, or a time outside the years 1 to 9999, is a text
/// that the `key_type`s for dates and timestamps refuse.
fn written((seconds, nanoseconds): (i64, u32)) -> KeyWriter {
    let mut writer = KeyWriter::new();
    if writer.timestamp(seconds, nanoseconds).is_err() {
        writer.bytes(format!("{seconds} s and {nanoseconds} ns since 1970").as_bytes());
    }
    writer
}
