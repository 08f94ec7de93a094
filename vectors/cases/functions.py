"""Key lists, and the cases of xxh64, shard and jump."""

from hashlib import shake_128

from .builder import Vectors

# Measured with the C xxHash and a C Jump: each key's XXH64, and its shard of 1024.
TABLE = {
    "user:123": (12838382303697200627, 928),
    "order:456": (7591862717662756043, 677),
    "session:abc": (6709427766188742023, 48),
    "product:xyz": (4585556785445410486, 241),
    "inventory:widget-1": (13474578685415903122, 163),
    "cache:foo": (3205348619146899152, 427),
    "": (17241709254077376921, 332),
    "a": (15154266338359012955, 894),
    "hello world": (5020219685658847592, 897),
}
EDGE_HASHES = [
    0,
    1,
    2**32,
    2**53 + 1,
    2**63 - 1,
    2**63,
    -(2**63),
    2**64 - 1000,
    -1000,
    2**64 - 1,
    -1,
]
BOUNDARIES = [2**power for power in range(2, 13)]
TEXT = [
    *["😂", "é", "e\u0301", "\0", "a\0b", "a\0", "\ufffd", "a\ufffdb", "?", "\ufeff", "\ufeffa"],
    *[" a", "a ", "A", "a\n", "a\r\n", "\t", "007", "+7", "7.0", "-0", "ÿ", "café", "ключ", "键"],
    *["👨‍👩‍👧", "\x7f", "\x80", "\u07ff", "\u0800", "\ud7ff", "\ue000", "\uffff", "\U00010000"],
    *["\U0010ffff", "\u2028", '"\\'],
]
NOT_UTF8 = [
    b"\xff",
    b"\xc0\x80",
    b"\xed\xa0\xbd",
    b"\xed\xa0\xbd\xed\xb8\x82",
    b"\xe9",
    b"\xf0\x9f",
]
INTEGERS = [
    *[0, 7, -7, 123, 255, 256, -128, 2**63 - 1, 2**63, -(2**63), 2**64 - 1],
    *[sign * (2**bits + step) for bits in (31, 32, 53) for step in (-1, 0, 1) for sign in (1, -1)],
    *[10**digits + step for digits in range(1, 20) for step in (-1, 0)],
    *[-(10**digits) for digits in range(19)],
]
TAGGED = [
    *["user", "{user}", "{user}:1", "2:{user}", "a{user}b{c}", "}{user}", "{{user}}", "{user"],
    *["user}", "{}", "{}{user}", "{", "}", "", "{é}x", "{\0}", b"\xff{user}", b"{\xff}"],
]


def noise(length: int) -> bytes:
    return shake_128(b"%d" % length).digest(length)


def letters(length: int) -> str:
    return "".join(chr(ord("a") + byte % 26) for byte in noise(length))


def straddling(boundary: int) -> list[str]:
    """Text with a character across the boundary, counted in bytes and in UTF-16 units."""
    cuts = [("é", 1), ("€", 1), ("€", 2), ("😂", 1), ("😂", 2), ("😂", 3)]
    return [letters(boundary - before) + char + "z" for char, before in cuts]


def widest(boundary: int) -> list[str]:
    """Text of three bytes a unit, which fills a buffer sized by either count, and passes it."""
    return ["€" * units for units in (boundary // 3, boundary // 3 + 1, boundary, boundary + 1)]


def add(vectors: Vectors) -> None:
    hashes, shards = zip(*TABLE.values(), strict=True)
    vectors.xxh64(vectors.keys("table", list(TABLE)), list(hashes))
    vectors.shard("table", 1024, list(shards), source="The C xxHash, then a C Jump.")
    vectors.xxh64(vectors.keys("emoji", ["😂", "😂".encode()]), [0x8B6A1811A1C37D6E] * 2)

    around = [boundary + step for boundary in BOUNDARIES for step in (-1, 0, 1)]
    lists: dict[str, list[object]] = {
        "empty": [],
        "text": [*TEXT],
        "text-as-bytes": [text.encode() for text in TEXT],
        "binary": [*NOT_UTF8, *(noise(n) for n in sorted({*range(67), *around}) if n < 1100)],
        "integers": [*INTEGERS],
        "integers-as-text": [str(integer) for integer in INTEGERS],
        "lengths": [letters(length) for length in sorted({*range(100), *around})],
        "straddling": [key for boundary in BOUNDARIES for key in straddling(boundary)],
        "wide": [key for boundary in BOUNDARIES for key in widest(boundary)],
        "latin-1": ["é" * length for length in around if length < 1100],
        "mixed": ["", "é", "😂", "a\0b", b"\xff\0", -5, 2**64 - 1, letters(70)]
        + [f"user:{number}" for number in range(32)],
    }
    for name, keys in lists.items():
        vectors.xxh64(vectors.keys(name, keys))
        vectors.shard(name, 1024)
    vectors.shard(vectors.keys("1-to-1000", list(range(1, 1001))), 16)
    vectors.keys("few", ["user:123", "", "é", b"\xff\0", 42, "{a}b", "k6", "k7", "k8", "k9"])
    vectors.keys("explained", ["user:123", b"\xff{tag}", -1])
    vectors.keys("many", list(range(200)))
    vectors.keys("repeated", ["a", b"a", 1, "1", "b", "c", "a", "d", "e", "a", "f", "a"])
    vectors.keys("one", ["user:123"])
    vectors.keys("tagged", TAGGED)

    for count in [1, 2, 3, 7, 50, 1023, 1025, 65535, 10**6, 2**24 + 1, 2**30, 2**31 - 2, 2**31 - 1]:
        vectors.shard("mixed", count)
    for count in [1, 1024, 2**31 - 1]:
        vectors.jump(EDGE_HASHES, count, note="a negative hash has 2^64 added")

    for case in vectors.recorded("jump"):
        count = case["topology"]["shards"]
        if "keys" in case:
            vectors.shard(case["keys"], count, case["expect"], source=case["source"])
        else:
            about = {"note": case["note"], "source": case["source"]}
            vectors.jump(case["hashes"], count, case["expect"], **about)
