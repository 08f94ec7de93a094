"""Records calls on the reference's cluster, each with its result or its refusal."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

from reference.cluster import Cluster, Opened
from reference.refusal import Refusal

from .builder import Document, Entry, Vectors, as_text, key_form


class Script:
    """One cluster and the calls made on it. Each method adds a call, and returns self."""

    def __init__(self, vectors: Vectors, note: str, document: Document) -> None:
        self.checks: list[Entry] = []
        self.opened: list[Opened] = []
        entry = {"note": note, "document": as_text(document)}
        try:
            self.cluster = Cluster(as_text(document))
        except Refusal as refusal:
            entry |= refusal_fields(refusal)
        vectors.sections["clusters"].append(entry | {"checks": self.checks})

    def record(self, entry: Entry, call: Callable[[], object]) -> "Script":
        try:
            self.checks.append(entry | {"expect": call()})
        except Refusal as refusal:
            self.checks.append(entry | refusal_fields(refusal))
        return self

    def update(self, document: Document) -> "Script":
        text = as_text(document)
        return self.record({"call": "update", "document": text}, lambda: self.cluster.update(text))

    def set_down(self, *homes: str) -> "Script":
        entry = {"call": "set_down", "homes": homes}
        return self.record(entry, lambda: self.cluster.set_down(list(homes)))

    def route(self, key: object, replicas: int | None = None) -> "Script":
        def call() -> object:
            self.opened.append(self.cluster.route(key, 1 if replicas is None else replicas))
            return asdict(self.opened[-1]) | {"epoch": str(self.cluster.document.epoch)}

        given = {} if replicas is None else {"replicas": replicas}
        return self.record({"call": "route", "key": key_form(key), **given}, call)

    def route_many(self, keys: Sequence[object], replicas: int | None = None) -> "Script":
        def call() -> object:
            self.opened.append(self.cluster.route_many(keys, 1 if replicas is None else replicas))
            return asdict(self.opened[-1]) | {"epoch": str(self.cluster.document.epoch)}

        given = {} if replicas is None else {"replicas": replicas}
        return self.record({"call": "route_many", "keys": list(map(key_form, keys)), **given}, call)

    def fingerprint(self) -> "Script":
        return self.record({"call": "fingerprint"}, self.cluster.document.fingerprint)

    def acquire(self, key: object, max_load: float) -> "Script":
        def call() -> object:
            lease = self.cluster.acquire(key, max_load)
            self.opened.append(lease)
            return lease.home

        return self.record({"call": "acquire", "key": key_form(key), "max_load": max_load}, call)

    def close(self, *numbers: int) -> "Script":
        for number in numbers:
            self.cluster.close(self.opened[number])
        self.checks.append({"call": "close", "opened": numbers, "expect": None})
        return self

    def close_all(self) -> "Script":
        still_open = self.cluster.open
        return self.close(*(n for n, opened in enumerate(self.opened) if opened in still_open))

    def state(self) -> "Script":
        cluster = self.cluster
        state = {
            "epoch": str(cluster.document.epoch),
            "settled_epoch": str(cluster.settled_epoch()),
            "phase": cluster.document.phase,
            "homes": cluster.homes,
            "fingerprint": cluster.reading.router.fingerprint,
            "loads": cluster.loads(),
        }
        return self.record({"call": "state"}, lambda: state)

    def routes(self, count: int, replicas: int | None = None) -> "Script":
        for number in range(count):
            self.route(f"user:{number}", replicas)
        return self.state().close_all()


def refusal_fields(refusal: Refusal) -> Entry:
    index = {} if refusal.index is None else {"index": refusal.index}
    return {"error": refusal.error, "message_has": refusal.words, **index}
