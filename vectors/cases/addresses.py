"""What a topology may hold that places no key: a node's `address`, and `$schema`."""

from .builder import Vectors
from .routers import nodes_with
from .wrong_documents import ring

NODES = nodes_with("address", c="192.0.2.3:6379", a="192.0.2.1:6379", b=None)


def add_addresses(vectors: Vectors) -> None:
    for algorithm in ("jump", "ring", "rendezvous", "twemproxy", "pymemcache", "kafka"):
        case = vectors.router("addresses", {"algorithm": algorithm, "nodes": NODES})
        case.shard("mixed").explain("one").change("without_nodes", ["b"], "few")
        case.change("with_nodes", nodes_with("address", d="192.0.2.4:6379"), "few")

    everything = ring(tokens=[5], zone="z", address='"é"')
    vectors.router("an address follows the name", everything).change("with_down", ["a"], "few")
    vectors.router("the longest address", ring(weight=2, address="é" * 512)).shard("few")
    shared = nodes_with("address", a="b", b="c", c="c")
    vectors.router("an address may repeat, or be a name", {"nodes": shared, "down": ["b"]}).shard(
        "few"
    )

    wrong = {"null": None, "a number": 1, "nothing": "", "too many bytes": "é" * 512 + "a"}
    for note, value in wrong.items():
        vectors.refuse(f"{note} for address", "from_json", topology=ring(address=value))
    vectors.refuse("a misspelt address", "from_json", ["address"], topology=ring(adress="a"))
    topology, argument = {"nodes": NODES}, ["192.0.2.1:6379"]
    vectors.refuse("an address is no name", "with_down", topology=topology, argument=argument)


def add(vectors: Vectors) -> None:
    add_addresses(vectors)
    vectors.router("$schema is dropped", {"$schema": "topology.schema.json", "shards": 4}).shard(
        "few"
    )
    for note, value in {"null": None, "a number": 1}.items():
        vectors.refuse(f"{note} for $schema", "from_json", topology={"$schema": value, "shards": 4})
