"""Keeps services writing and reading, and records what they acknowledged.

A service adds an amount for a key on `POST /KEY/AMOUNT`, and gives the number of such writes on
`GET /KEY`. Status 409 means that a write conflicted with another and was not made.
"""

import itertools
import threading
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random

from . import wait_until
from .services import Service

# Between one service's requests, so that the load leaves the mover some processor time.
REST_SECONDS = 0.01


@dataclass(frozen=True)
class Write:
    key: str
    # No two writes of a load have the same amount, so it tells them apart.
    amount: int
    reply: str


class Load:
    def __init__(self, services: Sequence[Service], keys: Sequence[str]) -> None:
        self.services, self.keys = services, keys
        self.acknowledged: list[Write] = []
        # Such a write may have been made, or not.
        self.failed_writes: list[Write] = []
        self.failed_reads: list[str] = []
        self.missed_by_reads: list[str] = []
        self.by_key: Counter[str] = Counter()
        self.by_service: Counter[Service] = Counter()
        self.amounts = itertools.count(1)
        self.lock, self.ending = threading.Lock(), threading.Event()

    def __enter__(self) -> "Load":
        self.threads = ThreadPoolExecutor(len(self.services))
        self.clients = [self.threads.submit(self.drive, *pair) for pair in enumerate(self.services)]
        return self

    def __exit__(self, *_error: object) -> None:
        self.ending.set()
        self.threads.shutdown()
        for client in self.clients:
            client.result()

    def drive(self, seed: int, service: Service) -> None:
        random = Random(seed)
        while not self.ending.wait(REST_SECONDS):
            self.write(service, random.choice(self.keys))
            self.read(service, random.choice(self.keys))

    def write(self, service: Service, key: str) -> None:
        amount = next(self.amounts)
        status, reply = service.request("POST", f"/{key}/{amount}")
        with self.lock:
            if status == 200:
                self.acknowledged.append(Write(key, amount, reply))
                self.by_key[key] += 1
                self.by_service[service] += 1
            elif status != 409:
                self.failed_writes.append(Write(key, amount, f"{service.language}: {reply}"))

    def read(self, service: Service, key: str) -> None:
        at_least = self.by_key[key]
        status, reply = service.request("GET", f"/{key}")
        if status != 200:
            self.failed_reads.append(f"{service.language}: {reply}")
        elif int(reply) < at_least:
            self.missed_by_reads.append(f"{service.language}: {key} has {reply} of {at_least}")

    def carry_on(self, writes: int = 8) -> None:
        """Waits until every service has acknowledged this many more writes."""
        goals = {service: self.by_service[service] + writes for service in self.services}

        def is_reached() -> bool:
            for client in self.clients:
                if client.done():
                    client.result()
            return all(self.by_service[service] >= goal for service, goal in goals.items())

        try:
            wait_until(is_reached, "every service has written")
        except AssertionError:
            print("The last failures:", self.failed_writes[-3:])
            raise

    def assert_no_request_failed(self) -> None:
        assert self.acknowledged
        assert (self.failed_writes, self.failed_reads, self.missed_by_reads) == ([], [], [])
