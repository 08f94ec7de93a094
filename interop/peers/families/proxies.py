"""twemproxy and nginx. Each is asked by sending it the keys as a client would."""

from contextlib import ExitStack
from io import BufferedReader

from ..case import FOLDER, Case, Failure, Keys, Peer, Server
from ..processes import exchange, read_line, refusing, running
from ..sets import (
    A_SOCKET,
    B_SOCKET,
    DEFAULT_PORT,
    EJECTED,
    KETAMA,
    KETAMA_WEIGHTS,
    WEIGHTS,
    documented,
    equal,
    having,
    local,
    nodes,
    spelt,
)
from ..stores import Memcached, Redis

FRONT = str(FOLDER / "front.sock")


def nginx(case: Case, keys: list[bytes]) -> list[int]:
    upstreams = [f"server {server.address} weight={server.weight}" for server in case.servers]
    if case.failure:
        upstreams[0] += " down"
    # The same nginx plays the upstream servers, each answering with its number.
    backends = [
        f"server {{ listen {server.address}; add_header Shard {shard}; return 204; }}"
        for shard, server in enumerate(case.servers)
    ]
    buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    (FOLDER / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid nginx.pid; events {{ }}
        http {{
            access_log off; keepalive_requests 1000000;
            {" ".join(f"{kind}_temp_path {kind};" for kind in buffers)}
            upstream pool {{ hash $http_key consistent; {"; ".join(upstreams)}; keepalive 64; }}
            server {{
                listen unix:{FRONT};
                proxy_http_version 1.1; proxy_set_header Connection ""; proxy_next_upstream off;
                location / {{ proxy_pass http://pool; }}
            }}
            {" ".join(backends)}
        }}""")

    def read_shard(stream: BufferedReader) -> int:
        head = list(iter(lambda: read_line(stream), b""))
        return int(dict(line.split(b": ", 1) for line in head[1:])[b"Shard"])

    command = ["nginx", "-p", str(FOLDER), "-c", "nginx.conf", "-e", "stderr"]
    with running(command, [FRONT, *(server.address for server in case.servers)]):
        requests = [b"GET / HTTP/1.1\r\nHost: pool\r\nKey: %b\r\n\r\n" % key for key in keys]
        return exchange(FRONT, requests, read_shard)


def twemproxy_server(server: Server) -> str:
    alias = "" if server.name == server.address else " " + server.name.removesuffix(":11211")
    return f"{server.address}:{server.weight}{alias}"


def twemproxy(case: Case, keys: list[bytes]) -> list[int]:
    backend = Redis() if case.keys is Keys.BYTES else Memcached()
    settings = [f"listen: {FRONT}", "distribution: ketama"]
    if "hash" in case.topology:
        settings.append(f"hash: {case.topology['hash']}")
    if case.topology.get("hash_tags"):
        settings.append('hash_tag: "{}"')
    if isinstance(backend, Redis):
        settings.append("redis: true")
    if case.failure:
        settings += ["auto_eject_hosts: true", "server_retry_timeout: 3600000"]
    settings += ["servers:", *(f'- "{twemproxy_server(server)}"' for server in case.servers)]
    (FOLDER / "pool.yml").write_text("pool:\n" + "".join(f"  {line}\n" for line in settings))

    addresses = dict(enumerate(server.address for server in case.servers))
    with ExitStack() as stack:
        if case.failure:
            stack.enter_context(refusing([addresses.pop(0)]))
        for address in addresses.values():
            stack.enter_context(backend.run(address))
        command = ["nutcracker", "-c", "pool.yml", "-a", "127.0.0.1", "-s", "21000"]
        stack.enter_context(running(command, [FRONT, "127.0.0.1:21000"]))
        if case.failure:
            for number in range(200):
                exchange(FRONT, [backend.store(b"until-ejected-%d" % number)], read_line)
        exchange(FRONT, list(map(backend.store, keys)), read_line)
        homes: dict[bytes, int] = {}
        for shard, address in addresses.items():
            sought = [key for key in keys if key not in homes]
            found = zip(sought, backend.has(address, sought), strict=True)
            homes |= {key: shard for key, is_there in found if is_there}
    return [homes[key] for key in keys]


ALIASES = spelt(
    "aliases",
    dict(zip(["a", "é", "c:11211:11211", "d" * 255], equal(4), strict=True)),
)
# With these names, hashing the empty key would give another server than its fixed hash of 0.
REDIS_POOL = spelt("a Redis pool", {n: f"{FOLDER}/{n}.sock" for n in "abde"}, keys=Keys.BYTES)
TWEMPROXY = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    ALIASES,
    REDIS_POOL,
    EJECTED,
    nodes("host names, IPv6 and sockets", ["localhost:21001", "::1:21002", A_SOCKET, B_SOCKET]),
    *having([DEFAULT_PORT, REDIS_POOL], hash="md5"),
    *having([WEIGHTS, REDIS_POOL], hash_tags=True),
]

NGINX = [
    WEIGHTS,
    nodes("25 nodes", equal(25)),
    nodes("a shared point", local(25385, 25456, 21001)),
    nodes("a shared point, in the other order", local(25456, 25385, 21001)),
    nodes(
        "the owner of a shared point is down", local(25385, 25456) + equal(4), failure=Failure.DOWN
    ),
    nodes("host names, IPv6 and sockets", ["localhost:21001", "[::1]:21002", f"unix:{A_SOCKET}"]),
]

PEERS = [
    Peer("twemproxy", "twemproxy", twemproxy, Keys.WORDS, documented("twemproxy") + TWEMPROXY),
    Peer("nginx", "nginx", nginx, Keys.WORDS, documented("nginx") + NGINX),
]
