"""The Python example with a plain Router, swapped on each reload, in place of its Cluster."""

import json
import runpy
import sys
from contextlib import AbstractContextManager, nullcontext
from types import SimpleNamespace

import shardwise


class SwappedRouter:
    def __init__(self, text: bytes) -> None:
        self.update(text)

    def update(self, text: bytes) -> None:
        document = json.loads(text)
        topology = document.get("to" if document.get("phase") == "switch" else "from", document)
        self.router = shardwise.Router.from_json(json.dumps(topology))
        self.epoch = self.settled_epoch = document.get("epoch", 0)

    def route(self, key: str) -> AbstractContextManager[SimpleNamespace]:
        router = self.router
        has_table = router.shard_count != len(router.nodes)
        names = router.owners(router.shard(key)) if has_table else [router.node(key)]
        homes = [router.addresses[router.nodes.index(name)] for name in names]
        return nullcontext(SimpleNamespace(read=homes, write=homes))


vars(shardwise)["Cluster"] = SimpleNamespace(from_json=SwappedRouter)
runpy.run_path(sys.argv.pop(1), run_name="__main__")
