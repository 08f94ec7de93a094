"""Ways to write a topology, and the canonical form of each."""

import json

from .builder import Document, Vectors

EXAMPLE = {
    "algorithm": "ring",
    "points": 512,
    "hash_tags": True,
    "down": ["b"],
    "nodes": ["a", "b", {"name": "c", "weight": 2.5, "zone": "eu-1"}],
}
SPACED = json.dumps(EXAMPLE, indent="\t") + "\n"
WEIGHTS = [
    *["2.0", "25e-1", "1E2", "-0", "-0.0", "1.0", "0.1", "0.30000000000000004", "1e-7", "1e21"],
    *["1e23", "9007199254740993", "18446744073709551616", "2.2250738585072011e-308"],
    *["1.00000000000000011102230246251565404236316680908203126", "0.8455124082255701"],
    # Each lies halfway between two shortest spellings.
    *[
        "2.98023223876953125e-8",
        "1125899906842624.25",
        "1125899906842624.75",
        "5.9604644775390625e-8",
    ],
]

DOCUMENTS: dict[str, Document] = {
    "the default for a count": {"shards": 1024},
    "the default for names": {"nodes": ["a", "b"]},
    "white space": SPACED,
    "CRLF": SPACED.replace("\n", "\r\n"),
    "a byte-order mark": "\ufeff" + SPACED,
    "a byte-order mark and CRLF": "\ufeff" + SPACED.replace("\n", "\r\n"),
    "defaults written out": {
        "down": [],
        "hash_tags": False,
        "nodes": [{"weight": 1, "name": "b"}, {"name": "a"}],
        "algorithm": "rendezvous",
        "version": 1,
    },
    "a whole count with a fraction": '{"shards":1024.0}',
    "a whole count with an exponent": '{"shards":1e3}',
    "a whole count with both": '{"shards":1.024E+3}',
    "whole points with an exponent": '{"algorithm":"ring","nodes":["a","b"],"points":1.6e2}',
    "escapes in field names": r'{"sh\u0061rds":3,"algorithm":"\u006aump"}',
    "escapes in names": r'{"nodes":["\u00e9","\ud83d\ude02","\/","\"\\","\b\t\n\f\r","\u001F"]}',
    "a NUL in a name and a zone": {"nodes": ["a", "a\0", {"name": "a\0b", "zone": "\0"}]},
    "names that need no escape": {"nodes": ["\x7f", "\x80", "\u2028", "<&>", "\ufeff", "\ufffd"]},
    "names sort by UTF-8, not UTF-16": {"nodes": ["😂", "\uff5e", "é", "z", "Z", "n10", "n9"]},
    "names are never trimmed or normalised": {"nodes": ["a", "A", "a ", " a", "é", "e\u0301"]},
    "a name of digits is no shard number": {"nodes": ["2", "10", "0"], "down": ["2", 1]},
    "the longest name and zone": {"nodes": ["a", {"name": "é" * 512, "zone": "z" * 1024}]},
    "tokens are sorted by value": {
        "algorithm": "ring",
        "nodes": [
            {"tokens": [10, "9", "007", "18446744073709551615", 0], "zone": "x", "name": "a"},
            "b",
        ],
    },
    "ways to write a weight": '{"nodes":['
    + ",".join(f'{{"name":"{weight}","weight":{weight}}}' for weight in WEIGHTS)
    + "]}",
}


def add(vectors: Vectors) -> None:
    for note, topology in DOCUMENTS.items():
        vectors.router(note, topology).shard("few").explain("one")
