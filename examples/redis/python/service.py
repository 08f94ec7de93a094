"""A till. It reads the cluster's file once, and never again. The topology needs "hash_tags": true.

POST /SHOP/AMOUNT records a sale, and gives the number of the shop's sales. GET /SHOP gives it too.

Usage: python service.py FILE PORT PATIENCE_SECONDS
"""

import sys
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from homes import Homes
from shardwise import Cluster

ENSURE_GROUP = "redis.pcall('XGROUP', 'CREATE', KEYS[1], 'packers', '0', 'MKSTREAM')"

file, port, patience = sys.argv[1:]
homes = Homes(Cluster.from_json(Path(file).read_bytes()), float(patience))


def sell(shop: str, amount: str) -> int:
    tag = f"{{{shop}}}"
    homes.transaction(
        tag,
        ["RPUSH", f"{tag}:sales", amount],
        ["HINCRBY", f"{tag}:totals", "sum", amount],
        ["ZADD", f"{tag}:ranks", amount, amount],
        ["EVAL", ENSURE_GROUP, 1, f"{tag}:orders"],
        ["XADD", f"{tag}:orders", "*", "amount", amount],
    )
    take = ["XREADGROUP", "GROUP", "packers", "one", "COUNT", "1", "STREAMS", f"{tag}:orders", ">"]
    homes.command_at(tag, take)
    # A key need not be text.
    homes.command("SET", tag.encode() + b"\xff", amount, "EX", 3600)
    return int(homes.command("INCR", f"{tag}:count"))


def count(shop: str) -> int:
    return int(homes.command("GET", f"{{{shop}}}:count") or 0)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.answer(sell)

    def do_GET(self) -> None:
        self.answer(count)

    def answer(self, action: Callable[..., int]) -> None:
        try:
            status, reply = 200, str(action(*self.path.split("/")[1:]))
        except Exception as error:
            status, reply = 503, str(error)
        self.send_response_only(status)
        self.send_header("Content-Type", "text/plain")
        self.end_headers()
        self.wfile.write(f"{reply}\n".encode())


ThreadingHTTPServer(("127.0.0.1", int(port)), Handler).serve_forever()
