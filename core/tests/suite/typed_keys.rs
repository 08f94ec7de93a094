//! Rust's own types as keys, and what the vectors do not say of typed keys.

use std::hint::black_box;
use std::time::{Duration, UNIX_EPOCH};

use serde_json::json;
use shardwise::{ErrorCode, Key};

use crate::support::{heap, router};

const DATE: &str = "2024-01-31";
const TIMESTAMP: &str = "2024-01-31T09:30:00.25Z";
const BEFORE_1970: &str = "1969-12-31T23:59:59.75Z";
const SINCE_1970: Duration = Duration::from_millis(1_706_693_400_250);

fn text(key: impl Key) -> String {
    key.with_bytes(|bytes| String::from_utf8(bytes.to_vec()).unwrap())
}

#[test]
fn a_tuple_is_its_columns_joined() {
    assert_eq!(text((r"a:b\",)), r"a:b\");
    assert_eq!(text((r"a:b\", -1, b"c:")), r"a\:b\\:-1:c\:");
    assert_eq!(text((1, 2, 3, 4, 5, 6, 7, 8)), "1:2:3:4:5:6:7:8");

    let types = ["text", "timestamp"];
    let postgres = router(json!({"algorithm": "postgres", "shards": 999, "key_type": types}));
    let row = ("eu:west", UNIX_EPOCH + SINCE_1970);
    let (shard, usage) = heap::watched(|| black_box(postgres.shard(row)));
    assert_eq!(usage.allocations, 0);
    assert_eq!(
        shard,
        postgres.shard(r"eu\:west:2024-01-31 10\:30\:00.250+01")
    );
    assert_eq!(postgres.shard_many(&[row]).unwrap(), [shard]);
}

#[test]
fn a_key_of_another_type_is_refused_with_its_place_and_the_type() {
    let types = ["int16", "date"];
    let spark = router(json!({"algorithm": "spark", "shards": 8, "key_type": types}));
    let error = spark.shard_many(&[(1, DATE), (2, TIMESTAMP)]).unwrap_err();
    assert_eq!(
        (error.code(), error.index()),
        (ErrorCode::WrongType, Some(1))
    );
    let rule = "key 1: column 2 of the key must be a date";
    assert!(error.to_string().starts_with(rule), "{error}");
}

#[test]
fn a_tuple_is_never_taken_for_one_column_of_text() {
    let topology = json!({"algorithm": "postgres", "nodes": ["a", "b"]});
    let cluster = shardwise::Cluster::from_json(topology.to_string()).unwrap();
    let (postgres, key) = (router(topology), ("eu", 42));
    let errors = [
        postgres.node(key).err(),
        postgres.try_explain(key).err(),
        postgres.replica_shards(key, 1).err(),
        postgres.node_many(&[key]).err(),
        postgres.replica_shards_many(&[&key], 1).err(),
        cluster.route(key).err(),
        cluster.route_many(&[key]).err(),
        cluster.acquire(key, 1.25).err(),
    ];
    let codes = errors.map(|error| error.map(|error| error.code()));
    assert_eq!(codes, [Some(ErrorCode::WrongType); 8]);
    assert!(postgres.node(("eu",)).is_ok());
}

#[test]
fn the_parsers_leniencies_do_not_decide_what_is_a_value() {
    let typed = |name| router(json!({"algorithm": "iceberg", "shards": 9999, "key_type": name}));
    let uuid = "f79c3e09-677c-4bbd-a479-3f349cb785e7";
    assert_eq!(
        typed("uuid").shard(format!("URN:UUID:{uuid}")),
        typed("uuid").shard(uuid)
    );
    let error = typed("timestamp")
        .try_shard("2024-01-31T09:30+01:00:00.5")
        .unwrap_err();
    assert_eq!(error.code(), ErrorCode::WrongType);
}

#[test]
fn system_times_are_keys() {
    assert_eq!(text(UNIX_EPOCH + SINCE_1970), TIMESTAMP);
    assert_eq!(text(UNIX_EPOCH - Duration::from_millis(250)), BEFORE_1970);
    assert_eq!(
        text(UNIX_EPOCH + Duration::from_secs(19_753 * 86_400)),
        DATE
    );

    let iceberg = router(json!({"algorithm": "iceberg", "shards": 8, "key_type": "timestamp"}));
    let year_10000 = UNIX_EPOCH + Duration::from_secs(253_402_300_800);
    assert_eq!(
        iceberg.try_shard(year_10000).unwrap_err().code(),
        ErrorCode::WrongType
    );
}

#[cfg(feature = "chrono")]
#[test]
fn chronos_types_are_keys() {
    let time: chrono::DateTime<chrono::FixedOffset> =
        "2024-01-31T10:30:00.25+01:00".parse().unwrap();
    assert_eq!([text(time), text(time.naive_utc())], [TIMESTAMP; 2]);
    assert_eq!(text(time.date_naive()), DATE);
    assert_eq!(
        text(chrono::DateTime::from_timestamp_millis(-250).unwrap()),
        BEFORE_1970
    );
}

#[cfg(feature = "chrono")]
#[test]
fn a_timestamp_is_written_as_chrono_writes_it_without_trailing_zeros() {
    let (first, last) = (-62_135_596_799, 253_402_300_799);
    for seconds in (first..last).step_by(86_400 * 401).chain([-1, last]) {
        for nanoseconds in [0, 1, 120_000, 999_999_999] {
            let time = chrono::DateTime::from_timestamp(seconds, nanoseconds).unwrap();
            let whole = chrono::DateTime::from_timestamp(seconds, 0).unwrap();
            let printed = format!("{}T{}.{nanoseconds:09}", time.date_naive(), whole.time());
            let trimmed = printed.trim_end_matches('0').trim_end_matches('.');
            assert_eq!(text(time), format!("{trimmed}Z"));
        }
    }
}

#[cfg(feature = "jiff")]
#[test]
fn jiffs_types_are_keys() {
    for expected in [TIMESTAMP, BEFORE_1970] {
        let time: jiff::Timestamp = expected.parse().unwrap();
        let civil = jiff::tz::Offset::UTC.to_datetime(time);
        assert_eq!([text(time), text(civil)], [expected; 2]);
        assert_eq!(text(civil.date()), expected[..DATE.len()]);
    }
}

#[cfg(feature = "time")]
#[test]
fn the_time_crates_types_are_keys() {
    let utc = time::OffsetDateTime::UNIX_EPOCH + SINCE_1970;
    let east = utc.to_offset(time::UtcOffset::from_hms(1, 0, 0).unwrap());
    let civil = time::PrimitiveDateTime::new(utc.date(), utc.time());
    assert_eq!([text(east), text(civil)], [TIMESTAMP; 2]);
    assert_eq!(text(utc.date()), DATE);
}
