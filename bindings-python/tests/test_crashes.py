"""What could kill or hang the interpreter, each in a process of its own. Needs only pytest."""

import subprocess
import sys
from pathlib import Path

import pytest

PRELUDE = """
import contextlib, gc, os, sys, threading, time, uuid, weakref
from datetime import datetime, timezone, tzinfo
import shardwise
from shardwise import Router, shard, shard_many

router = Router(["a", "b", "c"], algorithm="ring")
keys = [str(number) for number in range(1000)]
"""
CALLS = [
    "shard(bytearray(), 8), shardwise.xxh64(bytearray()), shardwise.jump(1, 8)",
    "shard(None, 8)",
    "shard((uuid.UUID(int=1), datetime.now(timezone.utc), [None]), 8)",
    "router.node('\\ud800')",
    "router.explain('a')",
    "router.with_down(['a']).with_nodes(['d']).without_nodes(['d'])",
    "Router(shards=4).with_shards(5)",
    "router.replica_nodes('a', 2), router.replica_shards('a', 9)",
    "shard_many((str(number) for number in range(1000)), 8)",
    "router.node_many(keys), router.assign(keys)",
    "Router(shards=64).rebalance(['a', 'b']).owners(0)",
    "shardwise.check(router, keys, weights=range(1000), replicas=2)",
    "shardwise.verify(router, keys, router.node_many(keys))",
    "shardwise.plan(router, router, keys).to_json()",
]


def assert_survives(program):
    command = [sys.executable, "-c", PRELUDE + program]
    folder = Path(__file__).parent
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stderr) == (0, "")


def assert_a_daemon_may_be_ended(work):
    assert_survives(f"""
is_busy = threading.Event()

def stall(*_):
    is_busy.set()
    while True:
        time.sleep(0.001)

def stalling(method):
    return type("Stalling", (), {{method: stall}})()

class Lingering:
    "Keeps the interpreter ending for long enough that the daemon asks for the GIL."
    def __del__(self, sleep=time.sleep):
        sleep(0.1)

def work():
    {work}

sys.modules["lingering"] = Lingering()
threading.Thread(target=work, daemon=True).start()
assert is_busy.wait(60)
""")


@pytest.mark.parametrize("call", CALLS)
def test_the_interpreter_ends_while_a_daemon_calls(call):
    assert_a_daemon_may_be_ended(f"""while True:
        with contextlib.suppress(TypeError, ValueError):
            {call}
        is_busy.set()""")


@pytest.mark.parametrize(
    "work",
    [
        "shard(stalling('__index__'), 8)",
        "shard('a', stalling('__repr__'))",
        "router.node_many([datetime(1, 1, 1, tzinfo=type('', (tzinfo,), {'utcoffset': stall})())])",
        "router.replica_nodes('a', stalling('__index__'))",
        "router.assign(keys, stalling('__float__'))",
        "router.with_down(map(stall, keys))",
        "shard_many(stalling('__iter__'), 8)",
        "shard_many(map(stall, keys), 8)",
        "shard_many([stalling('__index__')], 8)",
        "shard_many((type('Key', (str,), {'__del__': stall})() for _ in keys), 8)",
        "shard_many(stalling('__arrow_c_array__'), 8)",
        "from python_stream import PythonStream; shard_many(PythonStream(get_next=stall), 8)",
        "from python_stream import PythonStream; shard_many(PythonStream(release=stall), 8)",
        "shardwise.check(router, map(stall, keys))",
        "weakref.finalize(Router(shards=1), stall)",
    ],
)
def test_the_interpreter_ends_while_a_daemon_runs_the_callers_code(work):
    assert_a_daemon_may_be_ended(work)


@pytest.mark.parametrize("call", CALLS[1:9])
def test_the_interpreter_ends_while_a_daemon_collects_garbage(call):
    assert_a_daemon_may_be_ended(f"""kept = []
    gc.callbacks.append(stall)
    gc.set_threshold(1)
    while True:
        try:
            kept.append(({call}))
        except (TypeError, ValueError) as error:
            kept.append(error)""")


@pytest.mark.parametrize("last_key", ["'\\ud800'", "2**64", "bytearray()"])
def test_a_finalizer_may_clear_the_list_that_is_being_routed(last_key):
    assert_survives(f"""
class Clearing:
    def __del__(self):
        self.keys.clear()

shards = {{shard("key:" * 4, 8), shard("", 8)}}
for threshold in range(1, 40):
    batch = ["key:" * int("4") for _ in range(300)] + [{last_key}]
    gc.collect()
    garbage = Clearing()
    garbage.keys, garbage.cycle = batch, garbage
    del garbage
    gc.set_threshold(threshold)
    try:
        assert set(shard_many(batch, 8)) <= shards
    except shardwise.ShardwiseError as error:
        assert error.code in ("invalid_text", "integer_out_of_range") and error.index == 300
    gc.set_threshold(700)
    assert gc.isenabled()
""")


def test_a_collector_that_is_off_stays_off():
    assert_survives("gc.disable(); router.node_many(keys); assert not gc.isenabled()")


@pytest.mark.parametrize("call", CALLS)
def test_at_the_end_of_the_stack(call):
    assert_survives(f"""
def descend():
    with contextlib.suppress(TypeError, ValueError):
        {call}
    descend()

sys.setrecursionlimit(100)
try:
    descend()
except RecursionError:
    assert shard("user:123", 1024) == 928
""")


@pytest.mark.parametrize("call", ["shard(Deep(), 8)", "shard_many(Deep(), 8)"])
def test_the_callers_code_may_call_back_without_end(call):
    assert_survives(f"""
class Deep:
    def __index__(self):
        return {call}

    def __iter__(self):
        yield self

with contextlib.suppress(RecursionError):
    {call}
    sys.exit("no error")
""")


def test_on_a_small_stack():
    calls = "".join(f"\n    with contextlib.suppress(TypeError, ValueError): {c}" for c in CALLS)
    assert_survives(f"""
def work():{calls}

threading.stack_size(128 * 1024)
threading.Thread(target=work).start()
""")


def test_a_second_interpreter_is_refused():
    assert_survives('''
import _testcapi

assert _testcapi.run_in_subinterp("""
try:
    import shardwise
except ImportError as error:
    assert "interpreter" in str(error)
else:
    raise AssertionError("imported")
""") == 0
assert shard_many(["user:123"], 1024).tolist() == [shard(bytearray(b"user:123"), 1024)]
''')


def test_the_package_may_be_imported_again():
    assert_survives("""
for name in [name for name in sys.modules if name.startswith("shardwise")]:
    del sys.modules[name]
import shardwise as again

assert again.shard(bytearray(b"a"), 1024) == shard(bytearray(b"a"), 1024) == 894
assert again.Router(router.nodes, algorithm="ring").node_many(keys) == router.node_many(keys)
""")


def test_a_fork_while_other_threads_route():
    assert_survives("""
import warnings
warnings.simplefilter("ignore")
many = tuple(keys * 50)
expected = router.shard_many(many)

def work():
    while True:
        router.with_down([]).shard_many(many, threads=2)

threading.Thread(target=work, daemon=True).start()
for _ in range(20):
    if (child := os.fork()) == 0:
        os._exit(router.shard_many(many, threads=2) != expected or not gc.isenabled())
    assert os.waitpid(child, 0)[1] == 0
""")
