//! Dates and timestamps: the ISO 8601 texts that are read, and the one text that is written.

use std::fmt::{self, Display};
use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::{self, DateTime, Time};
use jiff::fmt::temporal::Pieces;

use crate::{Error, ErrorCode, Result};

pub(crate) const DAY_SECONDS: i64 = 86_400;
const SECOND_NANOSECONDS: u32 = 1_000_000_000;

pub(super) const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);

/// The years 1 to 9999, which ISO 8601 writes with four digits, in seconds since 1970.
const SECONDS: Range<i64> = -62_135_596_800..253_402_300_800;

/// An instant in the years 1 to 9999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Timestamp {
    /// Since 1970 in UTC, rounded down.
    pub(crate) seconds: i64,
    /// Less than a second's.
    pub(crate) nanoseconds: u32,
}

impl Timestamp {
    pub(crate) fn new(seconds: i64, nanoseconds: u32) -> Result<Self> {
        if nanoseconds >= SECOND_NANOSECONDS {
            let rule = "a timestamp's nanoseconds must be less than a second";
            return Err(Error::refusal(ErrorCode::WrongType, rule, nanoseconds));
        }
        if !SECONDS.contains(&seconds) {
            let rule = "a date or a timestamp must be in the years 1 to 9999";
            let found = format_args!("{seconds} seconds since 1970");
            return Err(Error::refusal(ErrorCode::WrongType, rule, found));
        }
        Ok(Self {
            seconds,
            nanoseconds,
        })
    }

    /// The midnight that starts a day, which must be in the years 1 to 9999.
    pub(crate) fn of_date(days: i32) -> Self {
        Self {
            seconds: i64::from(days) * DAY_SECONDS,
            nanoseconds: 0,
        }
    }

    /// So many steps after 1970, starting again at the end of 9999.
    pub(crate) fn example(steps: u64, step_seconds: i64) -> Self {
        let steps = steps % (SECONDS.end / step_seconds) as u64;
        Self {
            seconds: steps as i64 * step_seconds,
            nanoseconds: 0,
        }
    }

    /// Milliseconds since 1970, rounded down.
    pub(crate) fn milliseconds(self) -> i64 {
        self.seconds * 1_000 + i64::from(self.nanoseconds / 1_000_000)
    }

    /// Microseconds since 1970, rounded down.
    pub(crate) fn microseconds(self) -> i64 {
        self.seconds * 1_000_000 + i64::from(self.nanoseconds / 1_000)
    }

    /// Calls `read` with the canonical text. Midnight is written as its date alone, so that a language
    /// that has no type for a date gives the same key as one that has.
    #[inline]
    pub(super) fn with_text<R>(self, read: impl FnOnce(&[u8]) -> R) -> R {
        let mut text = *b"YYYY-MM-DDThh:mm:ss.fffffffffZ";
        let [year, month, day] = year_month_day(self.seconds.div_euclid(DAY_SECONDS) as i32);
        write_digits(&mut text[..4], year as u32);
        write_digits(&mut text[5..7], month as u32);
        write_digits(&mut text[8..10], day as u32);
        if self.as_date().is_some() {
            return read(&text[..10]);
        }
        let second = self.seconds.rem_euclid(DAY_SECONDS) as u32;
        write_digits(&mut text[11..13], second / 3600);
        write_digits(&mut text[14..16], second / 60 % 60);
        write_digits(&mut text[17..19], second % 60);
        write_digits(&mut text[20..29], self.nanoseconds);
        let last_digit = text[20..29].iter().rposition(|&digit| digit != b'0');
        let end = last_digit.map_or(19, |last| 21 + last);
        text[end] = b'Z';
        read(&text[..=end])
    }

    /// Days since 1970, if this is midnight in UTC.
    fn as_date(self) -> Option<i32> {
        let is_midnight = self.nanoseconds == 0 && self.seconds % DAY_SECONDS == 0;
        is_midnight.then_some((self.seconds / DAY_SECONDS) as i32)
    }
}

impl Display for Timestamp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_text(|text| formatter.write_str(&String::from_utf8_lossy(text)))
    }
}

/// The year, the month and the day of a date in the years 1 to 9999.
#[inline]
pub(crate) fn year_month_day(days: i32) -> [i32; 3] {
    let since_epoch = SignedDuration::from_secs(i64::from(days) * DAY_SECONDS);
    let date = EPOCH.date().saturating_add(since_epoch);
    [date.year().into(), date.month().into(), date.day().into()]
}

#[inline(always)]
fn write_digits(digits: &mut [u8], mut value: u32) {
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (value % 10) as u8;
        value /= 10;
    }
}

/// Days since 1970. A timestamp is a date only at midnight with no offset: at any other time, the
/// day depends on a time zone that the key does not name.
pub(crate) fn read_date(text: &[u8]) -> Option<i32> {
    match read(text)? {
        (timestamp, 0) => timestamp.as_date(),
        _ => None,
    }
}

/// A date alone is its midnight, and a time without an offset is in UTC.
pub(crate) fn read_timestamp(text: &[u8]) -> Option<Timestamp> {
    Some(read(text)?.0)
}

/// The instant, and the seconds of the offset that it was written with.
fn read(text: &[u8]) -> Option<(Timestamp, i32)> {
    // The parser also takes a signed year, and a time zone's name in brackets, which it ignores.
    if !text.first()?.is_ascii_digit() || text.ends_with(b"]") {
        return None;
    }
    let pieces = Pieces::parse(text).ok()?;
    let time = pieces.time().unwrap_or(Time::midnight());
    let is_altered = time.second() == 59 && is_leap_second(text)
        || pieces.offset().is_some() && offset_has_fraction(text);
    if is_altered {
        return None;
    }
    let offset = pieces
        .to_numeric_offset()
        .map_or(0, |offset| offset.seconds());
    let whole_seconds = pieces
        .date()
        .at(time.hour(), time.minute(), time.second(), 0);
    let seconds = whole_seconds.duration_since(EPOCH).as_secs() - i64::from(offset);
    let timestamp = Timestamp::new(seconds, time.subsec_nanosecond() as u32).ok()?;
    Some((timestamp, offset))
}

/// The parser reads second 60 as 59, and PostgreSQL reads it as the next minute.
fn is_leap_second(text: &[u8]) -> bool {
    let mut digits = text.iter().filter(|byte| byte.is_ascii_digit());
    digits.nth("YYYYMMDDhhmm".len()) == Some(&b'6')
}

/// The parser rounds an offset to whole seconds. `text` ends with `Z` or with a signed offset.
fn offset_has_fraction(text: &[u8]) -> bool {
    let last_mark = text
        .iter()
        .rfind(|byte| !matches!(byte, b'0'..=b'9' | b':'));
    matches!(last_mark, Some(b'.' | b','))
}
