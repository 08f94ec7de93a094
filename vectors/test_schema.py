"""Holds docs/topology.schema.json to the topologies of the vector file."""

import json
from pathlib import Path

from jsonschema import Draft7Validator

HERE = Path(__file__).parent
SCHEMA = json.loads((HERE.parent / "docs/topology.schema.json").read_bytes())
VECTORS = json.loads((HERE / "vectors.json").read_bytes())

# The refusals, by note, that the schema leaves to the library.
BEYOND_A_SCHEMA = {
    # Lost or let through by the JSON reader.
    "a bare NaN",
    "a count that only rounds to a whole number",
    "a lone surrogate in a name",
    "a repeated field",
    "a repeated field, escaped",
    "a repeated node field",
    "a key pinned twice",
    # One entry against another.
    "a dedicated node that owns a shard",
    "a key pinned in two spellings",
    "a misspelt cache-east",
    "a pin to an unknown node",
    "a repeated name, in two forms",
    "a repeated token",
    "cassandra: a rack on some nodes",
    "cassandra: one token on two nodes",
    "dalli: one server twice",
    "down by name and by number",
    "down past the last shard",
    "envoy-ring: a minimum over the maximum",
    "flink: fewer key groups than shards",
    "libmemcached: one server twice",
    "nginx: one server twice",
    "range: bounds out of order",
    "range: too few bounds",
    "vitess: a gap",
    "vitess: an overlap",
    # A row against the others, the count and the nodes.
    "a range backwards",
    "a range past 64 bits",
    "a range past the count",
    "a shard in no row",
    "a shard in two rows",
    "a shard twice in a row",
    "an unknown owner",
    "libmemcached: weighted modula",
    "spymemcached: weighted modula",
    # Sums over all nodes.
    "a point count past the doubles",
    "down or of weight 0",
    "envoy-maglev: weights that overflow",
    "envoy-ring: weights that overflow",
    "every node down",
    "every shard down",
    "gomemcache: weights that overflow",
    "nginx: too many points",
    "node-hashring: weights that overflow",
    "only dedicated nodes",
    "only weights of 0",
    "too many points by weight",
    "too many points in all",
    "twemproxy: weights that overflow",
    "uhashring: no weight at all",
    "uhashring: too many points",
    # A rule that only the algorithm's own file knows.
    "cassandra: no tokens",
    "elasticsearch: routing_shards that do not divide",
    "haproxy: a weight over 256",
    "modulo: a key_type with no java hash",
    "haproxy: an id twice",
    "clickhouse: a uuid alone",
    "envoy-maglev: a prime's square",
    "envoy-maglev: a size that is not prime",
    # The meaning of a string.
    "a name too long",
    "a pin's key of another type",
    "a token past 64 bits, as text",
    "cassandra: a token below the lowest",
    "dalli: not a server that it takes",
    "libmemcached: a socket with no port",
    "pymemcache: brackets, which it drops",
    "pymemcache: unix:, which it drops",
    "range: a bound of another type",
    "range: no key_type",
    "spymemcached: not as Java prints it",
    "too many bytes for add_prefix",
    "too many bytes for address",
    "too many bytes for strip_prefix",
    "twemproxy: a hash_tag not of two bytes",
    "twemproxy: a name that it would cut short",
    "vitess: not a range",
}


def is_valid(text):
    try:
        document = json.loads(text.removeprefix("\ufeff"))
    except json.JSONDecodeError:
        return False
    return Draft7Validator(SCHEMA).is_valid(document)


def test_the_schema_is_a_schema():
    Draft7Validator.check_schema(SCHEMA)


def test_it_lists_exactly_the_algorithms():
    listed = SCHEMA["properties"]["algorithm"]["enum"]
    assert set(listed) == {case["algorithm"] for case in VECTORS["routers"]}


def test_it_accepts_what_the_library_accepts():
    texts = [
        case[form]
        for case in VECTORS["routers"] + VECTORS["tables"]
        for form in ("topology", "canonical")
    ]
    assert [text for text in texts if not is_valid(text)] == []


def test_it_refuses_what_the_library_refuses():
    refused = [
        case
        for case in VECTORS["refusals"] + VECTORS["table_refusals"]
        if case["call"] == "from_json"
    ]
    assert {case["note"] for case in refused if is_valid(case["topology"])} == BEYOND_A_SCHEMA
