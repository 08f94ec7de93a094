"""Passwords, TLS and rights, on a server that asks for all three."""

import subprocess
from contextlib import ExitStack

import pytest

from mover.harness.command import DONE, REFUSED, STOPPED
from peers.postgres import give_to_owner, program

from .cluster import NOTES, SOME_NOTES
from .servers import new_server, sql

PASSWORD = "open:sesame"
IN_A_URL = "open%3Asesame"
WHO_MAY_CONNECT = """
host    all postgres 127.0.0.1/32 trust
hostssl all owner    127.0.0.1/32 scram-sha-256
"""
FAILS = (STOPPED, REFUSED)


def make_certificate(folder, name, *options):
    request = "openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
    subprocess.run(
        [*request.split(), *files, *options], cwd=folder, check=True, capture_output=True
    )
    give_to_owner(folder / f"{name}.key")


@pytest.fixture(scope="module")
def strict_server(servers_folder):
    with ExitStack() as stack:
        server = new_server(stack)
        make_certificate(server.folder, "authority")
        make_certificate(server.folder, "stranger")
        leaf = ["-addext", "basicConstraints=CA:FALSE", "-addext", "subjectAltName=DNS:localhost"]
        make_certificate(
            server.folder, "server", "-CA", "authority.crt", "-CAkey", "authority.key", *leaf
        )
        (server.folder / "pg_hba.conf").write_text(WHO_MAY_CONNECT)
        server.start("ssl=on")
        sql(server.url, f"CREATE ROLE owner LOGIN PASSWORD '{PASSWORD}'")
        yield server


@pytest.fixture
def owned(cluster, strict_server):
    """Homes a and b, which the mover reaches as their tables' owner, who is no superuser."""
    cluster.add("ab", NOTES + "ALTER TABLE notes OWNER TO owner", strict_server)
    sql(cluster["a"], SOME_NOTES + "GRANT SET ON PARAMETER session_replication_role TO owner")
    for _, name in cluster.databases:
        sql(strict_server.url, f"GRANT CREATE ON DATABASE {name} TO owner")
    cluster.mover.write(cluster.topology("a"))
    # So that no file of whoever runs the tests is read.
    cluster.mover.env = {"HOME": str(cluster.mover.folder)}
    return cluster


def as_owner(cluster, nodes="a", user="owner", host="127.0.0.1", query=""):
    urls = {node: cluster[node].replace("postgres@127.0.0.1", f"{user}@{host}") for node in nodes}
    return [f"--connect={cluster[node]}={url}{query}" for node, url in urls.items()]


@pytest.mark.parametrize("way", ["PGPASSWORD", ".pgpass", "PGPASSFILE", "--connect"])
def test_a_password_is_taken_and_never_shown_or_stored(owned, way):
    mover = owned.mover
    connect = as_owner(owned, "ab", f"owner:{IN_A_URL}" if way == "--connect" else "owner")
    if way == "PGPASSWORD":
        mover.env[way] = PASSWORD
    elif way != "--connect":
        lines = "elsewhere:*:*:*:wrong\n127.0.0.1:*:*:owner:open\\:sesame\n"
        (mover.folder / way).write_text(lines)
        (mover.folder / way).chmod(0o600)
        mover.env |= {way: str(mover.folder / way)} if way == "PGPASSFILE" else {}
    ends = [owned.init(*connect), owned.split(*connect), mover("status", "--json", *connect)]
    assert "sesame" not in "".join(ended.said for ended in ends) + str(owned.state())


def test_a_failure_shows_no_password(owned):
    mistakes = {
        "password authentication failed": as_owner(owned, user="owner:wrong-sesame"),
        "password": as_owner(owned),
        "sslmode": as_owner(owned, user=f"owner:{IN_A_URL}", query="?sslmode=mistyped"),
        "--connect": [f"--connect=postgresql://owner:{IN_A_URL}@127.0.0.1/a"],
        "unexpected": ["--connect", "a", f"postgresql://owner:{IN_A_URL}@127.0.0.1/a"],
    }
    for cause, connect in mistakes.items():
        ended = owned.mover.start("init", "cluster.json", "--key=tenant_id", *connect).finish(
            *FAILS
        )
        assert cause in ended.stderr and "sesame" not in ended.said

    owned.mover.write([owned["a"].replace("postgres@", f"owner:{IN_A_URL}@")])
    said = owned.init(code=REFUSED).said
    assert "PGPASSWORD" in said and "sesame" not in said


@pytest.mark.parametrize("given_in", ["the URL", "the environment"])
def test_sslmode_means_what_it_does_to_libpq(owned, strict_server, given_in):
    owned.mover.env["PGPASSWORD"] = PASSWORD
    owned.init(*as_owner(owned))
    for mode, authority, host, connects in [
        ("disable", None, "localhost", False),
        ("prefer", None, "localhost", True),
        ("require", None, "localhost", True),
        ("require", "stranger", "localhost", False),
        ("verify-ca", "authority", "127.0.0.1", True),
        ("verify-ca", "stranger", "localhost", False),
        ("verify-full", "authority", "localhost", True),
        ("verify-full", "authority", "127.0.0.1", False),
        ("verify-full", None, "localhost", False),
    ]:
        settings = {"sslmode": mode}
        if authority:
            settings["sslrootcert"] = f"{strict_server.folder}/{authority}.crt"
        query, env = "?" + "&".join(map("=".join, settings.items())), owned.mover.env
        if given_in == "the environment":
            query, owned.mover.env = "", env | {f"PG{k.upper()}": v for k, v in settings.items()}
        connect = as_owner(owned, host=host, query=query)
        psql = [program("psql"), "-Xwc", "", connect[0].split("=", 2)[2]]
        by_libpq = subprocess.run(psql, env=owned.mover.env, capture_output=True)
        assert (by_libpq.returncode == 0) == connects, (settings, host, by_libpq.stderr)
        owned.mover.start("status", "cluster.json", *connect).finish(*[DONE] if connects else FAILS)
        owned.mover.env = env


def test_require_is_not_met_by_a_server_without_tls(cluster):
    cluster.prepare().mover.env["PGSSLMODE"] = "require"
    ended = cluster.mover.start("init", "cluster.json", "--key=tenant_id").finish(*FAILS)
    assert "TLS" in ended.stderr and not cluster.has_fence("a")


@pytest.mark.parametrize(
    ("loss", "named"),
    [
        ("REVOKE SET ON PARAMETER session_replication_role FROM owner", "session_replication_role"),
        ("ALTER TABLE notes OWNER TO postgres", "notes"),
        ("REVOKE CREATE ON DATABASE {database} FROM owner", "CREATE"),
    ],
)
def test_a_missing_right_is_named(owned, loss, named):
    owned.mover.env["PGPASSWORD"] = PASSWORD
    sql(owned["a"], loss.format(database=owned.databases[0][1]))
    with owned.unchanged():
        assert named in owned.init(*as_owner(owned), code=REFUSED).stderr


def test_row_level_security_hides_no_row_from_the_copy(owned):
    owned.mover.env["PGPASSWORD"] = PASSWORD
    connect = as_owner(owned, "ab")
    policy = (
        "CREATE POLICY few ON notes USING (id = 1); ALTER TABLE notes ENABLE ROW LEVEL SECURITY"
    )
    sql(owned["a"], policy)
    owned.init(*connect)
    sql(owned["a"], "ALTER TABLE notes FORCE ROW LEVEL SECURITY")
    with owned.unchanged():
        said = owned.run("ab", *connect, code=REFUSED).stderr
    assert "notes" in said and "row-level security" in said
    sql(owned["a"], "ALTER TABLE notes NO FORCE ROW LEVEL SECURITY")
    owned.split(*connect)


def test_a_url_without_a_host_reaches_the_local_socket(mover, stack):
    server = new_server(stack)
    (server.folder / "pg_hba.conf").write_text("local all postgres trust\n")
    server.start("unix_socket_directories=/tmp")
    home = f"postgresql:///postgres?user=postgres&port={server.address.split(':')[1]}"
    sql(f"{home}&host=/tmp", NOTES)
    mover.write([home])
    mover.env["PGHOST"] = ""
    mover("init", "--key", "tenant_id")
