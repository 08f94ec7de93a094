"""Runs docs/guides/recipes.md, and asks the real servers where the recipes put many more keys."""

import json
import os
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from confluent_kafka import Consumer, TopicPartition

from peers.families.spark import WAREHOUSE, session
from peers.librdkafka import TOPIC, mock_cluster
from peers.postgres import psql, server
from peers.processes import TIMEOUT, running
from peers.stores import Memcached, Redis

ROOT = Path(__file__).resolve().parents[2]
KEYS = [f"user:{n}" for n in range(300)] + [f"{{é{n % 20}}}:🙂{n}" for n in range(300)]
JARS = f"{os.environ['SHARDWISE_JAR']}:{os.environ['INTEROP_TOOLS']}/jars/*"
RUNNERS = {
    "python": ["example.py", os.environ["SHARDWISE_PYTHON"]],
    "js": ["example.mjs", "node"],
    "java": ["Example.java", "java", "-Dfile.encoding=UTF-8", "-cp", JARS],
}


def recipe(heading, language):
    page = (ROOT / "docs/guides/recipes.md").read_text(encoding="utf-8")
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

    def run(heading, language, more, before=None):
        source = recipe(heading, language)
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


@pytest.mark.parametrize("failed", [0, 1])
def test_pymemcache(failed, run, tmp_path):
    nodes = [f"127.0.0.1:{port}" for port in (21411, 21412, 21413)]
    # The recipe's own key needs its server.
    own = homes(json.dumps({"algorithm": "ring", "nodes": nodes}), tmp_path)[KEYS.index("user:123")]
    down = [node for node in nodes if node != own][:failed]
    live = {node: node for node in nodes if node not in down}
    topology = json.dumps({"algorithm": "ring", "nodes": nodes, "down": down})
    store_twice = f"""
cache = HashClient(
    [("127.0.0.1", 21411), "[127.0.0.1]:21412"],
    hasher=Hasher, allow_unicode_keys=True, ignore_exc=True, retry_attempts=0,
)
cache.add_server("127.0.0.1", 21413)
for key in {KEYS} * 2:
    cache.set(key, "x", noreply=False)
"""
    with ExitStack() as stack:
        for address in live:
            stack.enter_context(running(Memcached().command(address), [address]))
        run("pymemcache", "python", store_twice)
        assert holders(Memcached(), live) == homes(topology, tmp_path)


def test_redis_py_and_ioredis_read_each_others_keys(run, tmp_path):
    topology = recipe("Redis", "json")
    nodes = json.loads(topology)["nodes"]
    servers = {node["name"]: node["address"].removeprefix("redis://") for node in nodes}
    write = f"for key in {KEYS}: redis_for(key).set(key, 'Python')"
    append = f"for (const key of {KEYS}) await redisFor(key).append(key, ', Node');"
    read = f"print({{redis_for(key).get(key) for key in {KEYS}}})  # => {{'Python, Node'}}"
    with ExitStack() as stack:
        for address in servers.values():
            host, port = address.split(":")
            command = ["redis-server", "--bind", host, "--port", port, "--save", ""]
            stack.enter_context(running(command, [address]))
        run("Redis", "python", write)
        run("Redis", "js", append, before="for (const client")
        run("Redis", "python", read)
        assert holders(Redis(), servers) == homes(topology, tmp_path)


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
