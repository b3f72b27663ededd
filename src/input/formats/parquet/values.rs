//! The text of a value: a string's bytes, a number's digits, and dates and times as ISO 8601 has
//! them.

use std::fmt::Debug;

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::data_type::{ByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

const NANOSECONDS: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * NANOSECONDS;

/// The name of a column's type, if values of that type have no text.
pub(super) fn unreadable(column: &ColumnDescriptor) -> Option<&'static str> {
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Float16), _) => Some("a float of 16 bits"),
        (_, ConvertedType::INTERVAL) => Some("an interval"),
        (_, ConvertedType::DECIMAL) if column.type_precision() > 38 => {
            Some("a decimal of over 38 digits")
        }
        _ => None,
    }
}

fn text(text: String) -> ByteArray {
    text.into_bytes().into()
}

/// The text of a number or a boolean. A float gets the fewest digits that tell it from all other
/// floats, and a `.0` if it is whole.
pub(super) fn plain(value: impl Debug) -> ByteArray {
    text(format!("{value:?}"))
}

pub(super) fn int32(column: &ColumnDescriptor, value: i32) -> ByteArray {
    let is_unsigned = column.converted_type() == ConvertedType::UINT_32;
    integer(column, if is_unsigned { value.cast_unsigned().into() } else { value.into() })
}

pub(super) fn int64(column: &ColumnDescriptor, value: i64) -> ByteArray {
    let is_unsigned = column.converted_type() == ConvertedType::UINT_64;
    integer(column, if is_unsigned { value.cast_unsigned().into() } else { value.into() })
}

/// The text of the timestamp that old writers use: nanoseconds of the day, and a Julian day.
pub(super) fn int96(value: Int96) -> ByteArray {
    const JULIAN_1970: i128 = 2_440_588;
    let &[low, high, day] = value.data() else { return plain(value) };
    let time = i128::from(high) << 32 | i128::from(low);
    instant((i128::from(day.cast_signed()) - JULIAN_1970) * DAY + time, "%Y-%m-%dT%H:%M:%S%.f")
}

pub(super) fn bytes(column: &ColumnDescriptor, value: ByteArray) -> ByteArray {
    match (column.logical_type_ref(), value.data()) {
        (Some(LogicalType::Uuid), bytes) if bytes.len() == 16 => {
            let hex =
                |part: &[u8]| part.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
            text([0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes[part])).join("-"))
        }
        (_, bytes @ [first, ..]) if column.converted_type() == ConvertedType::DECIMAL => {
            let sign = i128::from(first.cast_signed()) >> 8;
            integer(column, bytes.iter().fold(sign, |high, &byte| high << 8 | i128::from(byte)))
        }
        _ => value,
    }
}

fn integer(column: &ColumnDescriptor, value: i128) -> ByteArray {
    let nanoseconds = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => value * 1_000_000,
        TimeUnit::MICROS => value * 1_000,
        TimeUnit::NANOS => value,
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) => decimal(value, column.type_scale().clamp(0, 38) as usize),
        (Some(LogicalType::Timestamp(time)), _) if !time.is_adjusted_to_u_t_c => {
            instant(nanoseconds(&time.unit), "%Y-%m-%dT%H:%M:%S%.f")
        }
        (Some(LogicalType::Timestamp(time)), _) => instant(nanoseconds(&time.unit), UTC),
        (_, ConvertedType::TIMESTAMP_MILLIS) => instant(nanoseconds(&TimeUnit::MILLIS), UTC),
        (_, ConvertedType::TIMESTAMP_MICROS) => instant(nanoseconds(&TimeUnit::MICROS), UTC),
        (Some(LogicalType::Time(time)), _) => instant(nanoseconds(&time.unit), "%H:%M:%S%.f"),
        (_, ConvertedType::DATE) => instant(value * DAY, "%Y-%m-%d"),
        _ => plain(value),
    }
}

const UTC: &str = "%Y-%m-%dT%H:%M:%S%.fZ";

fn decimal(value: i128, scale: usize) -> ByteArray {
    let digits = format!("{:0len$}", value.unsigned_abs(), len = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let sign = if value < 0 { "-" } else { "" };
    text([sign, whole, if scale > 0 { "." } else { "" }, fraction].concat())
}

/// Formats a time that is given in nanoseconds since 1970. A time beyond the calendar's range stays
/// that number.
fn instant(nanoseconds: i128, format: &str) -> ByteArray {
    let seconds = i64::try_from(nanoseconds.div_euclid(NANOSECONDS)).ok();
    let rest = nanoseconds.rem_euclid(NANOSECONDS) as u32;
    let time = seconds.and_then(|seconds| DateTime::from_timestamp(seconds, rest));
    time.map_or_else(|| plain(nanoseconds), |time| text(time.format(format).to_string()))
}
