"""Leaks and memory caps, each in a process of its own."""

import subprocess
import sys

import pytest

PRELUDE = """
import contextlib, resource, shardwise, uuid
from datetime import date, datetime
from shardwise import Router

def peak_megabytes():
    with open("/proc/self/status") as status:
        return int(status.read().split("VmHWM:")[1].split()[0]) / 1024
"""


def output_of(program):
    command = [sys.executable, "-c", PRELUDE + program]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


@pytest.mark.parametrize(
    ("times", "statement"),
    [
        (1_000_000, """Router.from_json('{"nodes": ["alpha", "beta"]}').node("key")"""),
        (1_000_000, "shardwise.shard(str(n), 2**30), router.shard(n), shardwise.xxh64(n)"),
        (100_000, "router.node_many([str(n), n, bytearray(99)]), router.with_down([0])"),
        (100_000, "router.node_many([(uuid.UUID(int=n << 90), datetime.now(), date.today())])"),
        (100_000, "with contextlib.suppress(ValueError): router.node(f'\\ud800{n}')"),
    ],
    ids=["routers", "lookups", "batches", "typed", "errors"],
)
def test_memory_stays_flat(times, statement):
    growth = output_of(f"""
router = Router(["alpha", "beta"])
for n in range({times}):
    if n == 1000:
        before = peak_megabytes()
    {statement}
print(peak_megabytes() - before)
""")
    assert float(growth) < 2


def test_a_plan_between_rings_does_not_hold_their_ranges():
    growth = output_of("""
old, new = (Router([f"{side}{n}" for n in range(1000)], algorithm="ring") for side in "ab")
before = peak_megabytes()
assert shardwise.plan(old, new, ["key"]).ranges.count > 500_000
print(peak_megabytes() - before)
""")
    assert float(growth) < 20


def test_a_plan_between_tables_makes_no_object_for_a_copy_until_it_is_read():
    printed = output_of("""
import tracemalloc
old, new = (Router(shards=2**14).rebalance(list(nodes), replicas=2) for nodes in ["ab", "cd"])
tracemalloc.start()
table = shardwise.plan(old, new, ["key"]).table
print(tracemalloc.get_traced_memory()[1], len(table.make), len(table.drop))
""")
    peak_bytes, made, dropped = map(int, printed.split())
    assert peak_bytes < 500_000 and made == dropped == 2**15


def test_an_arrow_column_is_not_copied():
    growth = output_of("""
import pyarrow as pa
keys = pa.repeat("k" * 10_000, 5_000)
before = peak_megabytes()
shardwise.shard_many(keys, 1024)
print(peak_megabytes() - before)
""")
    assert float(growth) < 10


@pytest.mark.parametrize(
    ("call", "code"),
    [
        ("Router(shards=2**31)", "invalid_shard_count"),
        ("Router(map(str, range(100_001)))", "limit_exceeded"),
        ("Router(['a', 'b'], algorithm='ring', points=2**26)", "limit_exceeded"),
        ("Router([{'name': 'a', 'weight': 1e300}], algorithm='ring')", "limit_exceeded"),
        ("Router(['a' * 1025])", "limit_exceeded"),
        ("Router.from_json(' ' * 2**26 + '{}')", "limit_exceeded"),
        ("Router.from_json('{\"nodes\":' + '[' * 10**6)", "invalid_topology"),
        ("Router(['a'], algorithm='ring', points=2**26)", "out_of_memory"),
        ("Router(['a']).assign([bytes(2**20)] * 1000)", "out_of_memory"),
    ],
)
def test_under_a_memory_cap_too_much_is_an_error_and_not_an_abort(call, code):
    printed = output_of(f"""
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
try:
    {call}
except shardwise.ShardwiseError as error:
    print(error.code, isinstance(error, MemoryError))
""")
    assert printed == f"{code} {code == 'out_of_memory'}"
