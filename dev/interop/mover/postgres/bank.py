"""The example services' bank, and an audit of it against what the services acknowledged."""

from collections import defaultdict
from contextlib import ExitStack

from mover.harness import ROOT
from mover.harness.load import Load
from mover.harness.services import Service, service

from .cluster import Cluster
from .servers import sql

SCHEMA = (ROOT / "examples/postgres/schema.sql").read_text()
KEYS = {"tenants": "id", "accounts": "tenant_id", "transfers": "tenant_id"}
TENANTS = [str(number) for number in range(1, 25)]
ISOLATION_LEVELS = ("read committed", "repeatable read", "serializable")


def open_bank(cluster: Cluster, first_nodes: str, *flags: str) -> None:
    cluster.keys = KEYS
    cluster.mover.write(cluster.topology(first_nodes))
    cluster.init("--key", "tenants.id", *flags)


def start_service(
    cluster: Cluster, stack: ExitStack, language: str, isolation: str = "", patience: int = 60
) -> Service:
    setting = "-c default_transaction_isolation=" + isolation.replace(" ", r"\ ")
    environment = {"PGOPTIONS": setting} if isolation else {}
    started = service("postgres", language, cluster.mover.file, patience, **environment)
    return stack.enter_context(started)


def audit(cluster: Cluster, load: Load, nodes: str, **options: object) -> None:
    cluster.assert_holds(cluster.rows(nodes), nodes, **options)

    def everywhere(query: str) -> list[tuple]:
        return sorted(row for node in nodes for row in sql(cluster[node], query))

    transfers = everywhere("SELECT tenant_id, amount, id::text FROM transfers")
    uncertain = {write.amount for write in load.failed_writes}
    acknowledged = sorted((write.key, write.amount, write.reply) for write in load.acknowledged)
    assert [row for row in transfers if row[1] not in uncertain] == acknowledged
    assert len({amount for _, amount, _ in transfers}) == len(transfers)

    amounts = defaultdict(list)
    for tenant, amount, _ in transfers:
        amounts[tenant].append(amount)
    counts = [(tenant, len(each)) for tenant, each in amounts.items()]
    assert everywhere("SELECT id, transfers FROM tenants") == counts
    assert everywhere("SELECT tenant_id, name, balance FROM accounts") == [
        (tenant, name, sign * sum(each))
        for tenant, each in amounts.items()
        for name, sign in [("checking", -1), ("savings", 1)]
    ]
    assert load.missed_by_reads == []
