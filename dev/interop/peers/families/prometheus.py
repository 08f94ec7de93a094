"""Prometheus's `hashmod`. promtool relabels targets as the server does, and scrapes none."""

import json
import subprocess
from random import Random

from ..case import FEW_KEYS, FOLDER, Case, Peer
from ..processes import TIMEOUT
from ..sets import counts, each_hash
from ..typed import texts


def hashmod(case: Case, keys: list[bytes]) -> list[int]:
    rule = {"action": "hashmod", "source_labels": ["key"], "target_label": "shard"}
    job = {
        "job_name": "shards",
        "static_configs": [
            {"targets": ["127.0.0.1:1"], "labels": {"key": key.decode()}} for key in keys
        ],
        "relabel_configs": [rule | {"modulus": case.topology["shards"]}],
    }
    config = FOLDER / "prometheus.yml"
    config.write_text(json.dumps({"scrape_configs": [job]}, ensure_ascii=False), encoding="utf-8")
    # promtool listens for targets for as long as it is told, which a busy machine may outlast.
    for wait in ("200ms", "2s", "20s"):
        command = ["promtool", "check", "service-discovery", f"--timeout={wait}", str(config)]
        if targets := json.loads(subprocess.check_output([*command, "shards"], timeout=TIMEOUT)):
            break
    shards = {it["labels"]["key"].encode(): int(it["labels"]["shard"]) for it in targets}
    return [shards[key] for key in keys]


def label_values(random: Random) -> list[bytes]:
    return random.sample(texts(random), FEW_KEYS)


CASES = each_hash(["prometheus"], counts(4, 6, 1000))

PEERS = [Peer("Prometheus", "modulo", hashmod, label_values, CASES)]
