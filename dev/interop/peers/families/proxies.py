"""twemproxy and nginx. Each is asked by sending it the keys as a client would."""

from ipaddress import ip_address
from random import Random

from ..case import FOLDER, Case, Failure, Keys, Peer, Server
from ..processes import exchange, read_head, read_line, running
from ..sets import (
    A_SOCKET,
    B_SOCKET,
    DEFAULT_PORT,
    EJECTED,
    HEAVY_DOWN,
    KETAMA,
    KETAMA_WEIGHTS,
    WEIGHTS,
    documented,
    each_hash,
    equal,
    from_manual,
    having,
    local,
    nodes,
    set_up,
    spelt,
)
from ..stores import Memcached, Redis
from ..typed import distinct

FRONT = str(FOLDER / "front.sock")
TWO_ADDRESSES = {"two.localhost:21009": ["127.0.0.1:21009", "[::1]:21009"]}


def nginx_replies(case: Case, keys: list[bytes]) -> list[dict[bytes, bytes]]:
    """The headers of the reply to each key. The same nginx plays the upstream servers."""
    upstreams = [f"server {server.address} weight={server.weight}" for server in case.servers]
    if case.failure:
        upstreams[0] += " down"
    if "backup" in case.setup:
        upstreams.append(f"server unix:{B_SOCKET} backup")
    method = "hash $http_key" + " consistent" * ("distribution" not in case.topology)
    # nginx refuses a backup that comes after this line.
    upstreams.append("ip_hash" if case.topology.get("algorithm") == "nginx-ip-hash" else method)
    log_format = from_manual("nginx", "log_format").replace("$request_uri", "$remote_addr")
    (FOLDER / "homes.log").unlink(missing_ok=True)
    listeners = [
        (shard, address)
        for shard, server in enumerate(case.servers)
        for address in TWO_ADDRESSES.get(server.address, [server.address])
    ]
    backends = [
        f"server {{ listen {address}; add_header Shard {shard}; add_header Address {address};"
        " return 204; }"
        for shard, address in listeners
    ]
    buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    (FOLDER / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid nginx.pid; events {{ }}
        http {{
            access_log off; keepalive_requests 1000000; {log_format}
            {" ".join(f"{kind}_temp_path {kind};" for kind in buffers)}
            upstream pool {{ {"; ".join(upstreams)}; keepalive 64; }}
            server {{
                listen unix:{FRONT}; access_log homes.log homes;
                set_real_ip_from unix:; real_ip_header Key;
                proxy_http_version 1.1; proxy_set_header Connection ""; proxy_next_upstream off;
                location / {{ proxy_pass http://pool; }}
            }}
            {" ".join(backends)}
        }}""")
    # nss_wrapper answers nginx's look-ups from this file.
    (FOLDER / "hosts").write_text(
        "127.0.0.1 localhost\n127.0.0.1 two.localhost\n::1 two.localhost\n"
    )
    hosts = {"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_HOSTS": str(FOLDER / "hosts")}

    command = ["nginx", "-p", str(FOLDER), "-c", "nginx.conf", "-e", "stderr"]
    with running(command, [FRONT, *(address for _, address in listeners)], **hosts):
        requests = [b"GET / HTTP/1.1\r\nHost: pool\r\nKey: %b\r\n\r\n" % key for key in keys]
        return exchange(FRONT, requests, read_head)


def nginx(case: Case, keys: list[bytes]) -> list[int]:
    return [int(headers[b"Shard"]) for headers in nginx_replies(case, keys)]


def nginx_ip_hash(case: Case, keys: list[bytes]) -> list[int]:
    """A header stands for the client's address. One more request flushes the last key's line."""
    nginx_replies(case, [*keys, keys[0]])
    lines = (FOLDER / "homes.log").read_text().splitlines()[: len(keys)]
    homes = {ip_address(client): home for client, home in (line.split("\t") for line in lines)}
    addresses = [server.address for server in case.servers]
    return [addresses.index(homes[ip_address(key.decode())]) for key in keys]


def client_addresses(random: Random) -> list[bytes]:
    return distinct(lambda: ip_address(random.randbytes(random.choice([4, 4, 16]))), "::1")


def twemproxy_server(server: Server) -> str:
    alias = "" if server.name == server.address else " " + server.name.removesuffix(":11211")
    return f"{server.address}:{server.weight}{alias}"


def twemproxy(case: Case, keys: list[bytes]) -> list[int]:
    backend = Redis() if case.keys is Keys.BYTES else Memcached()
    settings = [f"listen: {FRONT}"]
    for name in case.topology.keys() & {"distribution", "hash", "hash_tag"}:
        settings.append(f'{name}: "{case.topology[name]}"')
    if case.topology.get("hash_tags"):
        settings.append('hash_tag: "{}"')
    if isinstance(backend, Redis):
        settings.append("redis: true")
    if case.failure:
        settings += ["auto_eject_hosts: true", "server_retry_timeout: 3600000"]
    settings += ["servers:", *(f'- "{twemproxy_server(server)}"' for server in case.servers)]
    (FOLDER / "pool.yml").write_text("pool:\n" + "".join(f"  {line}\n" for line in settings))

    command = ["nutcracker", "-c", "pool.yml", "-a", "127.0.0.1", "-s", "21000"]
    with backend.serving(case), running(command, [FRONT, "127.0.0.1:21000"]):
        if case.failure:
            for number in range(200):
                exchange(FRONT, [backend.store(b"until-ejected-%d" % number)], read_line)
        exchange(FRONT, list(map(backend.store, keys)), read_line)
        return backend.find(case, keys)


HASHES = "md5 one_at_a_time crc16 crc32 crc32a fnv1_32 fnv1a_32 fnv1_64 hsieh jenkins murmur"
ALIASES = spelt(
    "aliases",
    dict(zip(["a", "é", "c:11211:11211", "d" * 255], equal(4), strict=True)),
)
# With these names, hashing the empty key would give another server than its fixed hash of 0.
REDIS_POOL = spelt("a Redis pool", {n: f"{FOLDER}/{n}.sock" for n in "abde"}, keys=Keys.BYTES)
UNEVEN_POOL = nodes(
    "a Redis pool with weights",
    [{"name": name, "weight": weight} for name, weight in zip("ebad", (7, 5, 3, 2), strict=True)],
    addresses=REDIS_POOL.addresses,
    keys=Keys.BYTES,
)
UNSORTED = nodes("servers that it sorts", local(21002, 9621, 11211, 21001))
TWEMPROXY = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    ALIASES,
    REDIS_POOL,
    EJECTED,
    nodes("host names, IPv6 and sockets", ["localhost:21001", "::1:21002", A_SOCKET, B_SOCKET]),
    *having([DEFAULT_PORT, REDIS_POOL], hash="md5"),
    *having([WEIGHTS, REDIS_POOL], hash_tags=True),
    *having([REDIS_POOL], hash_tag="{}"),
    *having([REDIS_POOL], hash_tag="ab"),
    *having([WEIGHTS], hash_tag="::", distribution="modula"),
    *having([DEFAULT_PORT, WEIGHTS, ALIASES, UNSORTED, REDIS_POOL, EJECTED], distribution="modula"),
    *each_hash(HASHES.split(), [UNEVEN_POOL], distribution="modula"),
    *each_hash(HASHES.split()[1:], [REDIS_POOL]),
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
    nodes("a name with two addresses", [*TWO_ADDRESSES, *equal(2)]),
    *set_up("backup", [WEIGHTS]),
    *having([*KETAMA_WEIGHTS, UNSORTED, HEAVY_DOWN], distribution="modula"),
    *set_up("backup", [WEIGHTS], distribution="modula"),
]

IP_HASH = [*documented("nginx-ip-hash"), UNSORTED, *KETAMA_WEIGHTS, HEAVY_DOWN]

PEERS = [
    Peer("twemproxy", "twemproxy", twemproxy, Keys.WORDS, documented("twemproxy") + TWEMPROXY),
    Peer("nginx", "nginx", nginx, Keys.WORDS, documented("nginx") + NGINX),
    Peer("nginx ip_hash", "nginx-ip-hash", nginx_ip_hash, client_addresses, IP_HASH),
]
