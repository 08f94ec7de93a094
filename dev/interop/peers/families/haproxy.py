"""HAProxy, asked with the manual's log format. It plays its own servers."""

import socket
from dataclasses import replace
from ipaddress import IPv4Address, IPv6Address
from random import Random

from ..case import FEW_KEYS, FOLDER, Case, Failure, Keys, Peer, fresh_keys
from ..processes import TIMEOUT, exchange, read_head, running
from ..sets import (
    HEAVY_DOWN,
    SEVEN,
    WEIGHTS,
    ZERO_WEIGHT,
    documented,
    equal,
    from_manual,
    having,
    nodes,
    set_up,
    weighed,
)

FRONT, LOG = FOLDER / "front.sock", FOLDER / "log.sock"
FUNCTIONS = ["sdbm", "djb2", "wt6", "crc32"]


def server_line(case: Case, number: int) -> str:
    server = case.servers[number]
    is_backup = server.weight == 0 and "backup" in case.setup
    line = f"server s{number} {server.address} "
    line += "backup" if is_backup else f"weight {server.weight}"
    return f"{line} id {server.id}" if server.id else line


def hash_type(case: Case) -> list[str]:
    words = [case.topology.get("distribution", "map-based"), case.topology.get("hash", "")]
    words += ["avalanche"] if case.topology.get("avalanche") else []
    return [] if words == ["map-based", ""] else [" ".join(["hash-type", *words])]


def haproxy(case: Case, keys: list[bytes]) -> list[int]:
    addresses = [server.address for server in case.servers]
    servers = [server_line(case, number) for number in range(len(addresses))]
    balance = ["balance hash req.fhdr(Key)"]
    if case.topology.get("balance") == "source":
        # This changes only the address that HAProxy believes the client to have.
        balance = ["http-request set-src req.fhdr(Key)", "balance source"]
    if case.failure:
        servers[0] += " disabled"
    lines = [
        "global", "nbthread 1", "maxconn 100",
        "defaults", "mode http", "timeout connect 1m", "timeout client 1m", "timeout server 1m",
        "listen pool", f"bind {FRONT}", f"log {LOG} format raw local0", "option dontlognull",
        from_manual("haproxy", "log-format"),
        "http-request set-var(txn.key) req.fhdr(Key)", "http-reuse always",
        *balance, *hash_type(case), *servers,
        "frontend servers", *(f"bind {address}" for address in addresses),
        "http-request return status 204", "",
    ]  # fmt: skip
    (FOLDER / "haproxy.cfg").write_text("\n".join(lines))
    LOG.unlink(missing_ok=True)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as log:
        log.bind(str(LOG))
        log.settimeout(TIMEOUT)
        with running(["haproxy", "-db", "-f", "haproxy.cfg"], [*addresses, str(FRONT)]):
            requests = [b"GET / HTTP/1.1\r\nHost: pool\r\nKey: %b\r\n\r\n" % key for key in keys]
            # HAProxy drops a line when the log's short queue is full.
            replies = exchange(str(FRONT), requests, lambda it: (read_head(it), log.recv(1024)), 5)
    homes = dict(line.rstrip(b"\n").split(b"\t") for _, line in replies)
    return [addresses.index(homes[key].decode()) for key in keys]


def few_words(random: Random) -> list[bytes]:
    return random.sample(fresh_keys(SEVEN, Keys.WORDS, random), FEW_KEYS)


def client_addresses(random: Random) -> list[bytes]:
    short = [IPv4Address(random.getrandbits(32)) for _ in range(FEW_KEYS)]
    long = [IPv6Address(random.getrandbits(128)) for _ in range(FEW_KEYS // 4)]
    return [str(it).encode() for it in (*short, *long, *(f"::ffff:{it}" for it in short[:50]))]


def with_ids(note: str, *ids: int | None) -> Case:
    pairs = zip(equal(len(ids)), ids, strict=True)
    return nodes(note, [{"name": name} | ({"id": n} if n else {}) for name, n in pairs])


RING = having([SEVEN], distribution="consistent")
IDS = [
    with_ids("ids among servers without", 3, None, None, 40, 2, None),
    with_ids("ids that share points", 2**20 + 2, 2**31 - 1, 2, 5),
    *set_up("backup", [ZERO_WEIGHT]),
]
OPTIONS = [
    # A ring shows a hash's high bits, and a map of seven its low bits too.
    *(case for name in FUNCTIONS for case in having(RING, hash=name)),
    *(case for name in FUNCTIONS for case in having([SEVEN], hash=name, avalanche=True)),
    *having(IDS, distribution="consistent"),
]
SOURCES = having([WEIGHTS, *RING, *having(RING, hash="djb2")], balance="source")
POOLS = [SEVEN, WEIGHTS, ZERO_WEIGHT, nodes("weights with a divisor", weighed(10, 256, 40, 2))]
CASES = [
    *documented("haproxy"),
    *POOLS,
    nodes("a server fails", weighed(3, 1, 2, 5), failure=Failure.REMOVED),
    *having([*POOLS, HEAVY_DOWN, nodes("25 nodes", equal(25))], distribution="consistent"),
    *(replace(case, keys=few_words) for case in OPTIONS),
    *(replace(case, keys=client_addresses) for case in SOURCES),
]

PEERS = [Peer("HAProxy", "haproxy", haproxy, Keys.WORDS, CASES)]
