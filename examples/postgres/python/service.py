"""A savings bank on ../schema.sql. It reads the cluster's file once, and never again.

POST /TENANT/AMOUNT moves the amount into the tenant's savings, and gives the transfer's id.
GET /TENANT gives the number of the tenant's transfers.

Usage: python service.py FILE PORT PATIENCE_SECONDS
"""

import sys
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from homes import Homes
from psycopg.errors import SerializationFailure
from shardwise import Cluster

COUNT = """INSERT INTO tenants VALUES (%s, 1)
    ON CONFLICT (id) DO UPDATE SET transfers = tenants.transfers + 1"""
ADD = """INSERT INTO accounts VALUES (%s, %s, %s)
    ON CONFLICT (tenant_id, name) DO UPDATE SET balance = accounts.balance + excluded.balance"""
RECORD = "INSERT INTO transfers (tenant_id, amount) VALUES (%s, %s) RETURNING id"

file, port, patience = sys.argv[1:]
homes = Homes(Cluster.from_json(Path(file).read_bytes()), float(patience))


def transfer(tenant: str, amount: str) -> object:
    with homes.transaction(tenant) as database:
        database.execute(COUNT, [tenant])
        database.execute(ADD, [tenant, "checking", -int(amount)])
        database.execute(ADD, [tenant, "savings", int(amount)])
        [[transfer_id]] = database.execute(RECORD, [tenant, int(amount)])
        return transfer_id


def count(tenant: str) -> object:
    return homes.read(tenant, "SELECT transfers FROM tenants WHERE id = %s", tenant) or 0


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.answer(transfer)

    def do_GET(self) -> None:
        self.answer(count)

    def answer(self, action: Callable[..., object]) -> None:
        try:
            status, reply = 200, action(*self.path.split("/")[1:])
        except Exception as error:
            # After a serialization failure nothing was written. After any other, it may have been.
            status, reply = 409 if isinstance(error, SerializationFailure) else 503, error
        self.send_response_only(status)
        self.send_header("Content-Type", "text/plain")
        self.end_headers()
        self.wfile.write(f"{reply}\n".encode())


ThreadingHTTPServer(("127.0.0.1", int(port)), Handler).serve_forever()
