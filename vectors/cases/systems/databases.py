"""The databases and hand-written sharding: typed keys, and a hash modulo a count."""

from typing import Any

from ..builder import Vectors
from ..dropin import weighed
from ..dropin_refusals import named, refuse_each

UUID = "f79c3e09-677c-4bbd-a479-3f349cb785e7"
TEXTS = ["a", "42", 42, "é", "a:b\\", "😂" * 9, *("é" + "k" * length for length in range(34))]
KEYS: dict[str, list[object]] = {
    "text": TEXTS,
    "int32": [0, 1, -1, "123", b"123", 2**31 - 1, -(2**31)],
    "int64": [0, -1, "123", 2**31, -(2**31) - 1, 2**32, 2**63 - 1, -(2**63)],
    "uuid": [UUID, "00000000-0000-0000-0000-000000000000"],
    "int16": [0, -1, "123", 2**15 - 1, -(2**15)],
    "date": ["2024-02-29", "1970-01-01", "1999-12-31", "2149-06-06"],
    "timestamp": [
        "2024-01-31T09:30:00Z",
        "1970-01-01",
        "1999-12-31 23:59:59",
        "2106-02-07T06:28:15Z",
    ],
}
# The values that ClickHouse's types do not hold.
WIDER_KEYS: dict[str, list[object]] = {
    "date": ["1969-12-31", "0001-01-01", "9999-12-31"],
    "timestamp": [
        "2024-01-31T09:30:00.1239",
        "1969-12-31T23:59:59.9995Z",
        "9999-12-31T23:59:59.999999Z",
    ],
}
# The keys of each list are one value.
SPELLINGS: dict[str, list[object]] = {
    "uuid": [
        *[UUID, UUID.upper(), UUID.replace("-", ""), f"{{{UUID}}}", f"urn:uuid:{UUID}"],
        *[f"{{{UUID.replace('-', '')}}}", bytes.fromhex(UUID.replace("-", ""))],
    ],
    "date": ["2024-01-31", "20240131", "2024-01-31 00:00:00", "2024-01-31T00:00:00.000+00:00"],
    "timestamp": [
        *["2024-01-31T09:30:00Z", "2024-01-31 09:30", "2024-01-31t09:30:00,000000000z"],
        *["2024-01-31 10:30:00+01", "2024-01-31 15:00:00.000000+0530", "20240131T093000Z"],
        *["2024-01-30T23:30:00-10:00", "2024-01-31 10:23:28+00:53:28"],
    ],
}
WRONG_KEYS: dict[str, list[object]] = {
    "int32": [2**31, "007"],
    "int64": [2**63, "", "+1", "-0", "1.0"],
    "uuid": [7, "sixteen letters!", UUID[:-1], UUID.replace("9-6", "-96")],
    "int16": [2**15],
    "date": [
        *[19_753, "2023-02-29", "2024-1-31", "01/02/2024", "0000-12-31", "+002024-01-31"],
        *["2024-01-31T09:30:00Z", "2024-01-31T00:00:00+01:00", "2024-01-30T19:00:00-05:00"],
    ],
    "timestamp": [
        *[1_706_693_400, "", "2024-01-31T24:00:00Z", "2016-12-31T23:59:60Z", "infinity"],
        *["2024-01-31T09:30:00[Europe/Paris]", "2024-01-31 09:30:00 CET", "9999-12-31T23:00-01"],
        "2024-01-31T09:30:00.0000001Z",
    ],
}
ROWS = ["42:eu\\:west", "-1:", "0:\\\\", "7:é"]
WRONG_ROWS = ["42", "42:a:b", "x:a", "42:a\\", "42:\\n"]
TYPED: list[dict[str, Any]] = [
    {"algorithm": "postgres"},
    {"algorithm": "spark"},
    {"algorithm": "flink"},
    {"algorithm": "clickhouse"},
    {"algorithm": "clickhouse", "hash": "siphash64"},
]
HASHES = ["crc32", "fnv1a_32", "java", "java_abs", "java_masked", "md5", "sha1", "sha256"]
NUMBERED = ["modulo", "postgres", "elasticsearch", "spark", "flink", "clickhouse"]


def add_key_types(vectors: Vectors, topology: dict[str, Any]) -> None:
    for key_type, keys in KEYS.items():
        if (topology["algorithm"], key_type) != ("spark", "uuid"):
            case = vectors.router(f"{key_type} keys", topology | {"key_type": key_type})
            case.shard(vectors.keys(f"{key_type}-values", keys))
            case.explain(vectors.keys(f"{key_type}-explained", keys[:2]))
            if key_type in WIDER_KEYS and topology["algorithm"] != "clickhouse":
                case.shard(vectors.keys(f"{key_type}-wider", WIDER_KEYS[key_type]))


def add_rows(vectors: Vectors, topology: dict[str, Any]) -> None:
    of_two = topology | {"key_type": ["int64", "text"]}
    vectors.router("two columns", of_two).shard(vectors.keys("rows", ROWS)).explain("rows")
    vectors.router("a list of one", topology | {"key_type": ["text"]}).shard("text-values")
    vectors.refuse("too few columns", "node_many", topology=of_two, keys=["1:a", "2"])


def add_routers(vectors: Vectors) -> None:
    for mode in TYPED:
        add_key_types(vectors, mode | {"shards": 1000})
    add_key_types(vectors, {"algorithm": "modulo", "hash": "java", "shards": 1000})
    for name in ("java_abs", "java_masked"):
        longs = {"algorithm": "modulo", "hash": name, "shards": 1000, "key_type": "int64"}
        vectors.router("a Long's hashCode", longs).shard("int64-values")
    for key_type, keys in SPELLINGS.items():
        typed = {"algorithm": "postgres", "shards": 1000, "key_type": key_type}
        case = vectors.router("any spelling of one value", typed)
        case.shard(
            vectors.keys(f"{key_type}-spellings", keys), [case.router.shard(keys[0])] * len(keys)
        )
    for algorithm in ("postgres", "spark"):
        add_rows(vectors, named(algorithm, list("abcdefg")))
    for algorithm in NUMBERED:
        vectors.recorded(algorithm)
        case = vectors.router("names", named(algorithm, ["c", "a", "b"])).shard("int32-values")
        case.replicas("int32-values", 1).change("with_nodes", ["d"], "int32-values")
        if algorithm != "modulo":
            vectors.checksum({"algorithm": algorithm, "shards": 1000}, 5_000)

    numbers = vectors.keys("any-integers", [*KEYS["int64"], 2**63, 2**64 - 1])
    vectors.router("any integer", {"algorithm": "modulo", "shards": 7}).shard(numbers)
    # Its hashCode is -2^31, which Math.abs leaves negative.
    texts = vectors.keys("java-texts", ["polygenelubricants", "", *TEXTS[:6]])
    for name in HASHES:
        topology = {"algorithm": "modulo", "shards": 1000, "hash": name}
        vectors.router("each hash", topology).shard(texts)
        vectors.checksum(topology, 2_000)
    for sized in ({"algorithm": "elasticsearch"}, {"algorithm": "flink"}):
        case = vectors.router("a computed default stays", sized | {"shards": 4})
        case.shard_of_hash([0, 2**31 - 1, 2**31, 2**32 - 1]).change("with_shards", 8, "text-values")
    vectors.router("any bytes", named("clickhouse", weighed(1, 0, 3))).shard("binary").shard(
        "lengths"
    ).shard(vectors.keys("blocks-of-64", ["é" * 30 + "k" * n for n in range(0, 200, 4)]))
    steps = {"key_type": "int64", "strip_prefix": "order:", "shards": 8}
    case = vectors.router("prefixes come before the type", {"algorithm": "postgres", **steps})
    case.explain(vectors.keys("prefixed-numbers", ["order:5", 5]))


def add_refusals(vectors: Vectors) -> None:
    wrong_keys: list[tuple[dict[str, Any], object]] = [
        (named("modulo"), "user:1"),
        (named("modulo"), str(2**64)),
        (named("modulo", hash="java"), b"\xff"),
        (named("postgres"), "a\0b"),
        (named("spark"), b"\xff"),
        (named("elasticsearch"), ""),
        (named("flink", key_type="int32"), "a"),
        (named("clickhouse", key_type="uuid"), "a"),
        *((named("clickhouse", key_type=t), key) for t, keys in WIDER_KEYS.items() for key in keys),
        (named("modulo", hash="java", key_type="int64"), "user:1"),
        (named("postgres", key_type=["int64", "timestamp"]), "1:2024-01-31T09:30:00Z"),
        *((named("postgres", key_type=t), key) for t, keys in WRONG_KEYS.items() for key in keys),
        *((named("postgres", key_type=["int64", "text"]), row) for row in WRONG_ROWS),
    ]
    for topology, key in wrong_keys:
        vectors.refuse("not of its type", "node", topology=topology, key=key)
    numbers = named("postgres", key_type="int64")
    vectors.refuse("a key's place", "node_many", topology=numbers, keys=["1", "2", "x"])
    vectors.refuse("a whole digest", "shard_of_hash", topology=named("modulo", hash="md5"), hash=1)

    wrong = [
        ("an unknown hash", named("modulo", hash="murmur")),
        ("a key_type with no java hash", named("modulo", hash="crc32", key_type="int64")),
        ("an unknown key_type", named("postgres", key_type="bytes")),
        ("no columns", named("postgres", key_type=[])),
        ("an unknown type in a list", named("postgres", key_type=["text", "money"])),
        ("a uuid", named("spark", key_type="uuid")),
        ("a list of types", named("flink", key_type=["text", "text"])),
        ("fewer key groups than shards", named("flink", max_parallelism=1)),
        ("too many key groups", named("flink", max_parallelism=32769)),
        ("routing_shards that do not divide", named("elasticsearch", routing_shards=5)),
        ("a fractional weight", named("clickhouse", weighed(1, 1.5))),
        *(("down", named(algorithm, down=[0])) for algorithm in NUMBERED),
    ]
    refuse_each(vectors, wrong)


def add(vectors: Vectors) -> None:
    add_routers(vectors)
    add_refusals(vectors)
