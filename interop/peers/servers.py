"""The peers that are servers. Each is asked by sending it the keys as a client would."""

import getpass
from contextlib import AbstractContextManager, ExitStack
from io import BufferedReader

from .case import FOLDER, Case, Keys, Server
from .processes import exchange, read_line, refusing, running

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


def redis_command(*words: bytes) -> bytes:
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%b\r\n" % (len(w), w) for w in words)


def redis_integers(address: str, command: list[bytes], keys: list[bytes]) -> list[int]:
    replies = exchange(address, [redis_command(*command, key) for key in keys], read_line)
    return [int(reply.removeprefix(b":")) for reply in replies]


def redis_cluster(case: Case, keys: list[bytes]) -> list[int]:
    address, bus = "127.0.0.1:21001", "127.0.0.1:21002"
    options = "--bind 127.0.0.1 --port 21001 --cluster-enabled yes --cluster-port 21002"
    with running(["redis-server", *options.split(), "--save", ""], [address, bus]):
        return redis_integers(address, [b"CLUSTER", b"KEYSLOT"], keys)


class Memcached:
    """A kind of server that twemproxy stands in front of."""

    def run(self, address: str) -> AbstractContextManager[None]:
        host, _, port = address.rpartition(":")
        listen = ["-l", host, "-p", port] if host else ["-s", address]
        return running(["memcached", "-u", getpass.getuser(), "-t", "1", *listen], [address])

    def store(self, key: bytes) -> bytes:
        return b"set %b 0 0 1\r\nx\r\n" % key

    def has(self, address: str, keys: list[bytes]) -> list[bool]:
        replies = exchange(address, [b"touch %b 0\r\n" % key for key in keys], read_line)
        return [reply == b"TOUCHED" for reply in replies]


class Redis(Memcached):
    """Takes the keys that memcached's protocol cannot carry. Listens on a Unix socket."""

    def run(self, address: str) -> AbstractContextManager[None]:
        command = ["redis-server", "--port", "0", "--unixsocket", address, "--save", ""]
        return running(command, [address])

    def store(self, key: bytes) -> bytes:
        return redis_command(b"SET", key, b"x")

    def has(self, address: str, keys: list[bytes]) -> list[bool]:
        return list(map(bool, redis_integers(address, [b"EXISTS"], keys)))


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
