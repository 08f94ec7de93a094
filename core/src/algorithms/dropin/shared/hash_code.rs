//! Java's `hashCode` of a typed key.

use super::hashes::JAVA;
use crate::key::calendar::year_month_day;
use crate::key::typed::{KeyBytes, TypedValue};

/// Writes, little-endian, the `hashCode` of a `String`, a `Short`, an `Integer`, a `Long`, a `UUID`,
/// a `LocalDate` or an `Instant`.
pub(crate) fn write(
    value: TypedValue<'_>,
    _: bool,
    out: &mut KeyBytes,
) -> Result<(), &'static str> {
    let of_long = |bits: u64| (bits ^ bits >> 32) as u32;
    let hash_code = match value {
        TypedValue::Text(text) => JAVA.of(text) as u32,
        TypedValue::Int16(number) => number as u32,
        TypedValue::Int32(number) => number as u32,
        TypedValue::Int64(number) => of_long(number as u64),
        TypedValue::Uuid(uuid) => of_long((uuid ^ uuid >> 64) as u64),
        TypedValue::Date(days) => {
            let [year, month, day] = year_month_day(days);
            ((year & !0x7ff) ^ ((year << 11) + (month << 6) + day)) as u32
        }
        TypedValue::Timestamp(instant) => {
            of_long(instant.seconds as u64).wrapping_add(instant.nanoseconds.wrapping_mul(51))
        }
        _ => unreachable!("key_type has no other choice"),
    };
    out.extend_from_slice(&hash_code.to_le_bytes());
    Ok(())
}
