"""A key-value service over PostgreSQL shards: GET, PUT and DELETE /KEY.

It reloads the cluster's file on a timer, and reports its settled epoch in a file of its own.
A home is the connection URL of a database that has:

    CREATE TABLE items (key text PRIMARY KEY, value text)
"""

import argparse
import sys
import threading
import time
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psycopg
from psycopg_pool import ConnectionPool
from shardwise import Cluster, ShardwiseError

GET = "SELECT value FROM items WHERE key = %s"
PUT = "INSERT INTO items VALUES (%s, %s) ON CONFLICT (key) DO UPDATE SET value = excluded.value"
DELETE = "DELETE FROM items WHERE key = %s"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("document", type=Path, help="the cluster's file")
parser.add_argument("report", type=Path, help="where to write the settled epoch")
parser.add_argument("port", type=int)
parser.add_argument("reload_seconds", type=float)
arguments = parser.parse_args()
cluster = Cluster.from_json(arguments.document.read_bytes())


@cache
def pool(home: str) -> ConnectionPool:
    return ConnectionPool(home, min_size=1, max_size=4, open=True)


def read(key: str) -> str | None:
    with cluster.route(key) as route, pool(route.read[0]).connection() as database:
        row = database.execute(GET, [key]).fetchone()
        return row[0] if row else None


def write(statement: str, key: str, *values: str) -> None:
    # The route stays open until the last home has committed.
    with cluster.route(key) as route:
        for home in route.write:
            with pool(home).connection() as database:
                database.execute(statement, [key, *values])


def follow_the_file() -> None:
    while True:
        try:
            cluster.update(arguments.document.read_bytes())
        except (OSError, ShardwiseError) as error:
            print(f"keeping epoch {cluster.epoch}: {error}", file=sys.stderr)
        # A rename replaces the report whole, so the operator never reads half of one.
        draft = arguments.report.with_suffix(".new")
        draft.write_text(str(cluster.settled_epoch))
        draft.replace(arguments.report)
        time.sleep(arguments.reload_seconds)


class Handler(BaseHTTPRequestHandler):
    def serve(self) -> None:
        key, value = self.path[1:], None
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        try:
            if self.command == "GET":
                value = read(key)
            elif self.command == "PUT":
                write(PUT, key, body)
            else:
                write(DELETE, key)
            status = 404 if self.command == "GET" and value is None else 200
        except (psycopg.Error, ShardwiseError) as error:
            # Some homes may have the write and others not, so the caller must try again.
            status, value = 503, str(error)
        self.send_response(status)
        self.end_headers()
        self.wfile.write((value or "").encode())

    do_GET = do_PUT = do_DELETE = serve


threading.Thread(target=follow_the_file, daemon=True).start()
ThreadingHTTPServer(("127.0.0.1", arguments.port), Handler).serve_forever()
