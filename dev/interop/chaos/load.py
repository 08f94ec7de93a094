"""Clients that write, delete and read through the services, and check what they read."""

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from random import Random

from peers.processes import TIMEOUT

CLIENTS = 6
KEYS = [f"user:{number}" for number in range(900)]
# A client spends most of its time on this many keys, so that writes meet the copier there.
HOT_KEYS = 5


class Load:
    def __init__(self, addresses: Sequence[str]) -> None:
        self.addresses = addresses
        # A key has one client, so two writes of it never overlap.
        self.acknowledged: dict[str, str | None] = dict.fromkeys(KEYS)
        self.misreads: list[str] = []
        self.counts: Counter[str] = Counter()
        self.waiting_on: dict[str, str] = {}

    def request(self, address: str, method: str, key: str, value: str | None = None) -> None:
        self.waiting_on[key] = address
        with closing(HTTPConnection(address, timeout=TIMEOUT)) as connection:
            connection.request(method, f"/{key}", value)
            response = connection.getresponse()
            body = response.read().decode()
        del self.waiting_on[key]
        assert response.status == 200 or (method, response.status) == ("GET", 404), body
        self.counts[method] += 1
        found, expected = (body if response.status == 200 else None), self.acknowledged[key]
        if method != "GET":
            self.acknowledged[key] = value
        elif found != expected:
            self.misreads.append(f"{key} is {found} at {address}, not {expected}")

    def for_every_key(self, method: str) -> None:
        def request(number: int) -> None:
            address = self.addresses[number % len(self.addresses)]
            self.request(address, method, KEYS[number], "first" if method == "PUT" else None)

        with ThreadPoolExecutor(CLIENTS) as clients:
            list(clients.map(request, range(len(KEYS))))

    def client(self, number: int, stop: threading.Event) -> None:
        random, keys = Random(number), KEYS[number::CLIENTS]
        # The pause leaves two cores enough time for the servers.
        while not stop.wait(0.004):
            key = random.choice(keys[:HOT_KEYS] if random.random() < 0.6 else keys)
            method = random.choices(["GET", "PUT", "DELETE"], [5, 4, 1])[0]
            value = f"{random.getrandbits(64):x}" if method == "PUT" else None
            self.request(random.choice(self.addresses), method, key, value)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Writes every key first, and reads every key last."""
        self.for_every_key("PUT")
        stop = threading.Event()
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(self.client, number, stop) for number in range(CLIENTS)]
            try:
                yield
            finally:
                stop.set()
        for client in clients:
            client.result()
        self.for_every_key("GET")
