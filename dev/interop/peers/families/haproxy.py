"""HAProxy, asked with the manual's log format. It plays its own servers."""

import socket

from ..case import FOLDER, Case, Failure, Keys, Peer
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
    weighed,
)

FRONT, LOG = FOLDER / "front.sock", FOLDER / "log.sock"


def haproxy(case: Case, keys: list[bytes]) -> list[int]:
    addresses = [server.address for server in case.servers]
    servers = [
        f"server s{number} {server.address} weight {server.weight}"
        for number, server in enumerate(case.servers)
    ]
    if case.failure:
        servers[0] += " disabled"
    lines = [
        "global", "nbthread 1", "maxconn 100",
        "defaults", "mode http", "timeout connect 1m", "timeout client 1m", "timeout server 1m",
        "listen pool", f"bind {FRONT}", f"log {LOG} format raw local0", "option dontlognull",
        from_manual("haproxy", "log-format"),
        "http-request set-var(txn.key) req.fhdr(Key)", "http-reuse always",
        "balance hash req.fhdr(Key)",
        *(f"hash-type {name}" for name in filter(None, [case.topology.get("distribution")])),
        *servers,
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


POOLS = [SEVEN, WEIGHTS, ZERO_WEIGHT, nodes("weights with a divisor", weighed(10, 256, 40, 2))]
CASES = [
    *documented("haproxy"),
    *POOLS,
    nodes("a server fails", weighed(3, 1, 2, 5), failure=Failure.REMOVED),
    *having([*POOLS, HEAVY_DOWN, nodes("25 nodes", equal(25))], distribution="consistent"),
]

PEERS = [Peer("HAProxy", "haproxy", haproxy, Keys.WORDS, CASES)]
