"""Runs docs/guides/recipes.md, and asks the real servers where the recipes put many more keys."""

import json
import os
import re
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from confluent_kafka import Consumer, TopicPartition

from peers.families.spark import WAREHOUSE, session
from peers.librdkafka import TOPIC, mock_cluster
from peers.postgres import psql, server
from peers.processes import TIMEOUT, free_address, running
from peers.stores import Memcached, Redis

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/guides/recipes.md").read_text(encoding="utf-8")
KEYS = [f"user:{n}" for n in range(300)] + [f"{{é{n % 20}}}:🙂{n}" for n in range(300)]
JARS = f"{os.environ['SHARDWISE_JAR']}:{os.environ['INTEROP_TOOLS']}/jars/*"
RUNNERS = {
    "python": ["example.py", os.environ["SHARDWISE_PYTHON"]],
    "js": ["example.mjs", "node"],
    "java": ["Example.java", "java", "-Dfile.encoding=UTF-8", "-cp", JARS],
}


def recipe(heading, language, page=PAGE):
    section = page.split(f"\n## {heading}")[1].split("\n## ")[0]
    [source] = re.findall(rf"^```{language}\n(.*?)^```$", section, re.M | re.S)
    return source


@pytest.fixture
def run(tmp_path):
    """Runs a recipe, with more lines put before one of its own, or at its end."""
    (tmp_path / "node_modules").mkdir()
    for name in ["ioredis", "kafkajs"]:
        (tmp_path / "node_modules" / name).symlink_to(
            ROOT / "dev/interop/drivers/node/node_modules" / name
        )
    (tmp_path / "node_modules/shardwise").symlink_to(ROOT / "bindings-node")
    (tmp_path / "redis.json").write_text(recipe("Redis", "json"))

    def run(heading, language, more, before=None, page=PAGE):
        source = recipe(heading, language, page)
        at = source.index(before) if before else len(source)
        file, *command = RUNNERS[language]
        (tmp_path / file).write_text(f"{source[:at]}{more}\n{source[at:]}", encoding="utf-8")
        printed = subprocess.check_output(
            [*command, file], cwd=tmp_path, encoding="utf-8", timeout=TIMEOUT
        )
        assert printed.splitlines() == re.findall(r"(?:#|//) => (.*)", source + more)

    return run


def homes(topology, folder):
    """Where the command puts each key."""
    (folder / "topology.json").write_text(topology)
    command = [os.environ["SHARDWISE"], "route", "--topology", folder / "topology.json", *KEYS]
    lines = subprocess.check_output(command, encoding="utf-8").splitlines()
    return [line.split("\t")[1] for line in lines]


def holders(store, servers):
    """The one server that has each key."""
    keys = [key.encode() for key in KEYS]
    has = {name: store.has(address, keys) for name, address in servers.items()}
    return ["+".join(name for name in servers if has[name][n]) for n in range(len(KEYS))]


def test_the_last_releases_recipes_that_have_changed(run, tmp_path):
    """The other tests run those that have not. dev/tools/doc_examples.py says how to excuse one."""
    path = f"{os.environ['LAST_RELEASE']}:docs/guides/recipes.md"
    page = subprocess.check_output(["git", "show", path], cwd=ROOT, encoding="utf-8")
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    topology = recipe("Redis", "json", page)
    (tmp_path / "redis.json").write_text(topology)
    with ExitStack() as stack:
        for address in (f"127.0.0.1:{port}" for port in (21411, 21412, 21413)):
            stack.enter_context(running(Memcached().command(address), [address]))
        for port in re.findall(r"redis://127.0.0.1:(\d+)", topology):
            command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
            stack.enter_context(running(command, [f"127.0.0.1:{port}"]))
        for block in re.finditer(rf"^```({'|'.join(RUNNERS)})\n.*?^```$", page, re.M | re.S):
            above = page[: block.start()].split("\n")
            place = f"{path}:{len(above)}"
            if block[0] not in PAGE and f"<!-- breaks {place} -->" not in changelog:
                print(place)
                heading = [line for line in above if line.startswith("## ")][-1]
                run(heading.removeprefix("## "), block[1], "", page=page)


CACHE_KEYS = KEYS[::4]
# Follows the cache recipe. The timeout suits a busy machine, and the test says when to try again.
EVALUATE_LINES = """
import sys
TIMEOUT, RETRY_AFTER = 3, float("inf")
client.cache_clear()
for line in sys.stdin:
    try:
        print(json.dumps(eval(line)), flush=True)
    except ConnectionError:
        print('"refused"', flush=True)
"""


class Service:
    """A process that runs the cache recipe."""

    def __init__(self, stack, folder):
        source = recipe("A cache", "python")
        command = [os.environ["SHARDWISE_PYTHON"], "-uc", source + EVALUATE_LINES]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        self.process = stack.enter_context(subprocess.Popen(command, cwd=folder, **pipes))
        stack.callback(self.process.kill)
        for line in re.findall(r"# => (.*)", source):
            assert self.process.stdout.readline() == f"{line}\n"

    def evaluate(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def get(self, keys):
        return self.evaluate(f"[get(key) for key in {keys}]")

    def reload(self):
        assert self.evaluate("cluster.update(Path('cache.json').read_bytes())")

    def try_every_home_again(self):
        self.evaluate("retry_at.clear()")


class Cache:
    """Five servers, of which the first three are in the cluster, and three services."""

    def __init__(self, stack, folder, is_redis):
        self.folder, self.servers, self.truth = folder, {}, {}
        for _ in range(5):
            address = free_address()
            host, port = address.split(":")
            redis = ["redis-server", "--bind", host, "--port", port, "--save", ""]
            command = redis if is_redis else Memcached().command(address)
            home = f"redis://{address}" if is_redis else address
            self.servers[home] = stack.enter_context(running(command, [address]))
        self.homes = list(self.servers)
        document = json.loads(recipe("A cache", "json")) | {"nodes": self.homes[:3]}
        (folder / "cache.json").write_text(json.dumps(document))
        self.services = [Service(stack, folder) for _ in range(3)]
        self.write(self.services[0], CACHE_KEYS, "first")

    def write(self, service, keys, value):
        """None deletes."""
        call = "delete(key)" if value is None else f"put(key, {value!r})"
        assert service.evaluate(f"[{call} for key in {keys}]") == [None] * len(keys)
        self.truth |= dict.fromkeys(keys, value)

    def misses(self, service):
        """Fails if the service is given a stale value, or one that was deleted."""
        found = dict(zip(CACHE_KEYS, service.get(CACHE_KEYS), strict=True))
        assert all(value in (None, self.truth[key]) for key, value in found.items())
        return [key for key, value in found.items() if value != self.truth[key]]

    def migrate(self, *arguments):
        command = [os.environ["SHARDWISE"], "migrate", "cache.json", *arguments]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def begin(self, homes):
        (self.folder / "next.json").write_text(json.dumps({"nodes": homes}))
        self.migrate("--to", "next.json", "--replicas", "2")


@pytest.fixture(params=["memcached", "redis"])
def cache(request, tmp_path):
    with ExitStack() as stack:
        yield Cache(stack, tmp_path, request.param == "redis")


def test_a_cache_node_goes_down_and_comes_back_twice_with_no_stale_value(cache):
    early, late, unaware = cache.services
    home = cache.homes[0]
    for outage in range(2):
        # A stopped process keeps its values, as one does behind a broken network.
        cache.servers[home].send_signal(signal.SIGSTOP)
        cache.write(early, CACHE_KEYS[::4], None)
        cache.write(late, CACHE_KEYS[1::4], f"outage {outage}")
        assert cache.misses(early) == cache.misses(late) != []
        cache.servers[home].send_signal(signal.SIGCONT)

        # One service uses the node again, one still shuns it, and one never saw it go.
        early.try_every_home_again()
        cache.write(late, CACHE_KEYS[2::4], None)
        for service in cache.services:
            cache.misses(service)
        held = unaware.evaluate(f"[str(client({home!r}).get(k.encode())) for k in {CACHE_KEYS}]")
        assert any("first" in value for value in held[2::4]), "the node holds no deleted value"
        assert not set(cache.misses(unaware)) & set(CACHE_KEYS[3::4])

        late.try_every_home_again()
        cache.write(unaware, CACHE_KEYS, "first")
        assert [cache.misses(service) for service in cache.services] == [[], [], []]


def test_services_that_cannot_reach_different_cache_nodes_serve_no_stale_value(cache):
    for service, home in zip(cache.services, cache.homes, strict=False):
        service.evaluate(f"retry_at.update({{{home!r}: RETRY_AFTER}})")
    for turn, value in enumerate(["second", None, "first", None]):
        cache.write(cache.services[turn % 3], CACHE_KEYS, value)
        for service in cache.services:
            cache.misses(service)


def test_a_delete_that_reaches_neither_cache_node_is_refused(cache):
    for home in cache.homes:
        cache.servers[home].kill()
        cache.servers[home].wait()
    assert cache.services[0].evaluate("delete('user:0')") == "refused"


@pytest.mark.parametrize("added", [1, 2])
def test_cache_nodes_are_added_with_no_miss_and_no_stale_value(cache, added):
    early, late, _ = cache.services
    cache.begin(cache.homes[: 3 + added])
    for turn, step in enumerate([None, "switch"]):
        if step:
            cache.migrate("--phase", step)
        for service in cache.services:
            service.reload()
            assert [cache.misses(reader) for reader in cache.services] == [[], [], []]
        cache.write(early, CACHE_KEYS[turn::3], None if turn else "second")

    # After one lifetime, every value that is left was written during the migration.
    cache.write(late, CACHE_KEYS, "third")
    cache.migrate("--phase", "done")
    early.reload()
    assert cache.misses(early) == []
    # These deletes do not go to the old homes, which the other services still read.
    cache.write(early, CACHE_KEYS, None)
    assert cache.misses(late) == []


def test_the_keys_of_a_dead_cache_node_hit_again_once_its_removal_begins(cache):
    cache.servers[cache.homes[0]].kill()
    cache.begin(cache.homes[1:4])
    for service in cache.services:
        service.reload()
    cache.write(cache.services[0], CACHE_KEYS, "second")
    assert cache.misses(cache.services[1]) == []


def test_redis_py_and_ioredis_read_each_others_keys_during_a_migration(run, tmp_path):
    old = json.loads(recipe("Redis", "json"))
    new = old | {"nodes": [*old["nodes"], {"name": "d", "address": f"redis://{free_address()}"}]}
    servers = {node["name"]: node["address"].removeprefix("redis://") for node in new["nodes"]}
    before, after = homes(json.dumps(old), tmp_path), homes(json.dumps(new), tmp_path)
    (tmp_path / "next.json").write_text(json.dumps(new))

    def migrate(*arguments):
        command = [os.environ["SHARDWISE"], "migrate", "redis.json", *arguments]
        subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.DEVNULL)

    def python(expected, written):
        reads = f"print(get_many({KEYS}) == {expected})  # => True"
        run("Redis", "python", f"{reads}\nset_many({KEYS}, {written})")

    def node(expected, written):
        reads = f"console.log(`${{await getMany({KEYS})}}` === `${{{expected}}}`); // => true"
        run("Redis", "js", f"{reads}\nawait setMany({KEYS}, {written});", before="for (const redis")

    values = [[f"{turn} {key}" for key in KEYS] for turn in range(5)]
    with ExitStack() as stack:
        for address in servers.values():
            host, port = address.split(":")
            command = ["redis-server", "--bind", host, "--port", port, "--save", ""]
            stack.enter_context(running(command, [address]))
        run("Redis", "python", f"set_many({KEYS}, {values[0]})")
        assert holders(Redis(), servers) == before

        # Every key is written in each phase, so the test needs no copier.
        migrate("--to", "next.json")
        node(values[0], values[1])
        both = ["+".join(dict.fromkeys(pair)) for pair in zip(before, after, strict=True)]
        assert holders(Redis(), servers) == both != before
        migrate("--phase", "switch")
        python(values[1], values[2])
        node(values[2], values[3])
        migrate("--phase", "copy")
        python(values[3], values[4])
        migrate("--phase", "switch")
        migrate("--phase", "done")
        python(values[4], values[0])


def records(broker, partitions, count):
    consumer = Consumer({"bootstrap.servers": broker, "group.id": "tests"})
    try:
        consumer.assign([TopicPartition(TOPIC, partition, 0) for partition in range(partitions)])
        return consumer.consume(count, TIMEOUT)
    finally:
        consumer.close()


# As JSON, which both languages can read.
KEYS_AND_NULLS = json.dumps(KEYS + [None] * 200)[1:-1]


def test_the_java_partitioner(run, tmp_path):
    send = f"""
    var partitions = new StringJoiner(" ");
    for (String key : new String[] {{{KEYS_AND_NULLS}}}) {{
      partitions.add("" + producer.send(new ProducerRecord<>("keys", key, "")).get().partition());
    }}
    java.nio.file.Files.writeString(java.nio.file.Path.of("partitions"), partitions.toString());
    """
    run("Kafka", "java", send, before="  }\n}\n")
    partitions = (tmp_path / "partitions").read_text().split()
    assert partitions[: len(KEYS)] == homes('{"shards": 12}', tmp_path)
    assert len(set(partitions[len(KEYS) :])) > 6


def test_the_kafkajs_partitioner(run, tmp_path, monkeypatch):
    send = f"""
    const messages = [{KEYS_AND_NULLS}].map((key) => ({{ key, value: "more" }}));
    await producer.send({{ topic: "keys", messages }});
    """
    with mock_cluster(12) as broker:
        monkeypatch.setenv("BROKER", broker)
        run("Kafka", "js", send, before="await producer.disconnect")
        # The recipe sends two records of its own.
        found = records(broker, 12, 2 + len(KEYS) + 200)
    partition = {record.key(): str(record.partition()) for record in found}
    assert [partition[key.encode()] for key in KEYS] == homes('{"shards": 12}', tmp_path)
    of_nulls = [record.partition() for record in found if record.key() is None]
    assert len(of_nulls) == 201 and len(set(of_nulls)) > 6


COLUMNS = {
    "DuckDB": "[row[0] for row in duckdb.execute('SELECT shard(unnest(?))', [keys]).fetchall()]",
    "Polars": "pl.LazyFrame({'k': keys}).select(shard(pl.col('k')))"
    ".collect(engine='streaming')['k']",
}


@pytest.mark.parametrize("library", COLUMNS)
def test_a_column_with_nulls(library, run, tmp_path):
    shards = list(map(int, homes('{"shards": 1024}', tmp_path)))
    check = f"""
keys = [None, *{KEYS}] * 20 + [None] * 5000
assert list({COLUMNS[library]}) == [None, *{shards}] * 20 + [None] * 5000
"""
    run(library, "python", check)


def test_a_file_is_copied_into_its_partitions(run, tmp_path, monkeypatch):
    rows = (f'{number * 7919**3},"é, {number}"\n' for number in range(-5000, 5000))
    (tmp_path / "orders.csv").write_text("id,note\n" + "".join(rows), encoding="utf-8")
    tables = ["CREATE TABLE orders (id bigint, note text) PARTITION BY HASH (id);"] + [
        f"CREATE TABLE orders_{n} PARTITION OF orders FOR VALUES WITH (MODULUS 8, REMAINDER {n});"
        for n in range(8)
    ]
    with server() as url:
        psql(url, "".join(tables))
        monkeypatch.setenv("DATABASE_URL", url)
        run("PostgreSQL", "python", "")
        assert psql(url, "SELECT count(DISTINCT note) FROM orders", "-At") == "10000\n"


def test_a_key_is_found_in_its_bucket_file(run, tmp_path):
    orders = session().range(-200, 200, numPartitions=2)
    orders.write.bucketBy(12, "id").saveAsTable("orders", mode="overwrite")
    (tmp_path / "warehouse").symlink_to(WAREHOUSE)
    run("Spark buckets", "python", "assert all(len(rows_of(n)) == 1 for n in range(-200, 200))")
