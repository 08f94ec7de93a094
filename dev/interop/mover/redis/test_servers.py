"""Servers that are full, evict, restart, fail over, or ask who is calling."""

import signal
import subprocess

import pytest

from mover.harness import wait_until
from mover.harness.command import REFUSED
from peers.processes import free_address

from .cluster import every_type
from .servers import Server

BULKY = [("SET", f"bulky:{n}", f"{n}" * 5000, "EX", 3600) for n in range(100, 500)]


def leave_room(server, size):
    server("CONFIG", "SET", "maxmemory", int(server.info("used_memory")) + size)


def test_keys_leave_a_full_server(cluster, product):
    cluster["a"].fill_up()
    cluster.run("ab")
    cluster.assert_placed("ab")


@pytest.mark.parametrize(
    ("policy", "cause"), [("noeviction", "is full"), ("volatile-lru", "evicted")]
)
def test_a_new_home_without_room_stops_the_move_before_the_handoff(empty, product, policy, cause):
    empty.fill("a", BULKY).init()
    leave_room(empty.add("b", "--maxmemory-policy", policy), 2_000_000)
    assert cause in empty.run("ab", code=REFUSED).said
    assert not empty.mover.document.get("moved") and empty["a"].contents() == empty.expected
    empty["b"]("CONFIG", "SET", "maxmemory", 0)
    empty.run("ab")
    empty.assert_placed("ab")


def test_an_eviction_after_the_last_copy_fails_the_handoff(cluster, mover):
    new = cluster.add("b", "--maxmemory-policy", "volatile-lru")
    moving = cluster.start_run("ab", freeze_at="drained")
    new.fill_up()
    wait_until(lambda: new.info("evicted_keys") != "0", "it evicts")
    new("CONFIG", "SET", "maxmemory", 0)
    assert "evicted" in moving.finish(REFUSED).said
    assert not mover.document.get("moved")


@pytest.mark.parametrize("loss", ["snapshot", "restart", "FLUSHALL"])
def test_a_new_home_that_loses_its_copies_gets_them_again(cluster, product, loss):
    new, key = cluster["b"], cluster.leaving("count")[0]
    moving = cluster.start_run("ab", freeze_at="issued,drained")
    if loss == "snapshot":
        new("SAVE")
    cluster.service().command("INCR", key)
    cluster.expect(key)
    moving.wake().frozen()
    new(loss) if loss == "FLUSHALL" else new.restart()
    assert "starting again" in moving.finish().said
    cluster.assert_placed("ab")


def test_nothing_is_dropped_if_a_new_home_goes_back_to_before_the_handoff(cluster):
    moving = cluster.start_run("ab", freeze_at="begun,published")
    cluster["b"]("SAVE")
    moving.wake().frozen()
    cluster["b"].restart()
    assert "gone back to an earlier state" in moving.finish(REFUSED).said
    assert cluster["a"].contents() == cluster.expected


PERSISTING = {
    "snapshots": ["--save", "3600 1"],
    "log": ["--appendonly", "yes", "--appendfsync", "no"],
    "no CONFIG": ["--save", "3600 1", "--rename-command", "CONFIG", ""],
}


@pytest.mark.parametrize("how", PERSISTING)
def test_both_sides_have_persisted_the_handoff_before_the_drop(empty, product, how):
    homes = [empty.add(name, *PERSISTING[how]) for name in "ab"]
    empty.fill("a", every_type(10)).init()
    empty.start_run("ab", freeze_at="dropping").kill()
    for home in homes:
        assert home.info("aof_rewrites" if how == "log" else "rdb_saves") != "0"
        home.restart()
    empty.run("ab")
    empty.assert_placed("ab")


def replica_of(cluster, primary):
    primary("CONFIG", "SET", "repl-diskless-sync-delay", 0)
    replica = Server(cluster.stack, cluster.product, "--replicaof", "127.0.0.1", primary.port)
    wait_until(lambda: replica.info("master_link_status") == "up", "the replica has the data")
    return replica


def test_the_drop_waits_for_a_replica_of_the_new_home(cluster):
    replica = replica_of(cluster, cluster["b"])
    replica.process.send_signal(signal.SIGSTOP)
    moving = cluster.start_run("ab")
    wait_until(lambda: cluster["b"].info("blocked_clients") == "1", "the mover waits")
    assert cluster["a"].contents() == cluster.expected
    replica.process.send_signal(signal.SIGCONT)
    moving.finish()
    assert replica.contents() == cluster["b"].contents()


def test_a_replica_is_refused_as_a_home_and_is_not_taken_for_its_primary(cluster, mover):
    replica = cluster.homes["b"] = replica_of(cluster, cluster["a"])
    readdressed = {"nodes": [{"name": "a", "address": replica.url}]}
    for topology in cluster.topology("ab"), readdressed:
        assert "is a replica" in mover.run(topology, code=REFUSED).said
    assert cluster["a"].contents() == cluster.expected


def test_a_managed_server_that_hides_its_files_takes_part(empty):
    hidden = ["CONFIG", "BGSAVE", "BGREWRITEAOF", "SAVE", "MIGRATE"]
    for name in "ab":
        empty.add(name, *(word for command in hidden for word in ("--rename-command", command, "")))
    empty.fill("a", every_type(5)).init().run("ab")
    empty.assert_placed("ab")


def test_after_a_failover_only_the_address_changes(cluster, mover):
    cluster.run("ab")
    service, old = cluster.service(), cluster["b"]
    new = cluster.homes["b"] = replica_of(cluster, old)
    old.kill()
    new("REPLICAOF", "NO", "ONE")
    assert "one store" in cluster.run("ab", "--connect", f"{old.url}={new.url}").said
    key = next(key for key in new.names() if key.startswith(b"text"))
    assert service.command("GET", key) == cluster.expected[key][2]
    cluster.assert_placed("ab")


@pytest.fixture
def certificates(tmp_path):
    """An authority, and a certificate from it that serves both a server and a client."""

    def issue(name, *more):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
        files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem"]
        command = ["openssl", "req", "-x509", *key, *files, *more]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    issue("authority")
    leaf = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    issue("leaf", "-CA", "authority.pem", "-CAkey", "authority.key", *leaf)
    return [tmp_path / name for name in ("authority.pem", "leaf.pem", "leaf.key")]


def test_tls_and_an_acl_user_whose_password_is_never_shown(empty, mover, certificates, product):
    authority, certificate, key = certificates
    tls = ["--tls-ca-cert-file", authority, "--tls-cert-file", certificate, "--tls-key-file", key]
    # These are the rights that the guide gives.
    rights = ["~*", "+@all", "-@dangerous", "+info", "+restore", "+client|list"]
    rights += ["+bgsave", "+bgrewriteaof"]
    connect, urls = [], {}
    for name in "ab":
        address = free_address()
        empty.add(name, "--tls-port", address.split(":")[1], *tls)
        empty[name]("ACL", "SETUSER", "mover", "on", ">s3cr/t", *rights)
        urls[name] = f"rediss://mover@{address}?ssl_certfile={certificate}&ssl_keyfile={key}"
        connect += ["--connect", f"{empty[name].url}={urls[name]}"]
    empty.fill("a", every_type(5))

    mover.env = {"REDISCLI_AUTH": "s3cr/t"}
    said = mover.start("init", mover.file, *connect).finish(1, REFUSED).said
    assert "certificate" in said
    mover.env = {"REDISCLI_AUTH": "s3cr/t, mistyped", "SSL_CERT_FILE": str(authority)}
    said += mover("init", *connect, code=REFUSED).said
    assert "did not accept the user and password" in said
    mover.env["REDISCLI_AUTH"] = "s3cr/t"
    empty.init(*connect)

    mover.env = {}
    connect = [flag.replace("mover@", "mover:s3cr%2Ft@") for flag in connect]
    connect = [flag.replace("?", f"?ssl_ca_certs={authority}&") for flag in connect]
    said += empty.run("ab", *connect).said
    empty.assert_placed("ab")
    assert "s3cr" not in said + mover.file.read_text()
    assert b"s3cr" not in empty["b"]("GET", "shardwise:record")
