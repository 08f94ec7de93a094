"""What a schema may hold: each thing moves exactly, or is refused by name before any harm."""

import pytest

from mover.harness.command import REFUSED

from .cluster import ADD_NOTE, LEAVES, NOTES, SOME_NOTES, STAYS, TENANTS, node_of
from .servers import DEBIAN, new_server, sql

TYPES = """
    CREATE TYPE mood AS ENUM ('sad', 'glad');
    CREATE DOMAIN positive AS int CHECK (VALUE > 0);
    CREATE TYPE pair AS (mood mood, amount positive);
    CREATE TABLE notes (tenant_id int, id int GENERATED ALWAYS AS IDENTITY,
        twice int GENERATED ALWAYS AS (2 * id) STORED, nothing text DEFAULT 'not null',
        mood mood, moods mood[], amount positive, pair pair, grid int[], large text, bytes bytea,
        odd text, exact numeric, near float8, zero float8, at timestamptz, day date,
        span interval, as_written json, during tstzrange, words tsvector, place point, page xml,
        price money, PRIMARY KEY (tenant_id, id))"""
VALUES = f"""INSERT INTO notes SELECT tenant FROM {TENANTS};
    UPDATE notes SET nothing = NULL, mood = 'glad', moods = '{{sad,NULL}}', amount = 7,
        pair = ('sad', 1), grid = '[2:3][0:0]={{{{1}},{{2}}}}', bytes = '\\x005c0aff',
        large = (SELECT string_agg(md5(n::text), '') FROM generate_series(1, 40000) n
            WHERE tenant_id = {LEAVES}),
        odd = E'\\\\N\\t\\n\\\\.\\r''"é😂', exact = 1.500, near = 0.1::float8 + 0.2, zero = '-0',
        at = '2024-02-03 04:05:06.789+05:30', day = '2024-02-03', span = '-1 day -2 hours',
        as_written = '{{"b": 1,  "a": 2, "a": 3}}', during = '[2024-02-03,infinity)',
        words = 'a:1 b:2', place = '(0.1,2)', page = 'text <b/>', price = 12.34"""


@pytest.mark.parametrize(("version", "new_version"), [(DEBIAN, DEBIAN), ("13", "18")])
def test_every_kind_of_value_arrives_as_it_was(cluster, server_of, new_version):
    def as_text(node):
        rows = sql(cluster[node], "SELECT tenant_id, md5(notes::text) FROM notes ORDER BY 1, id")
        return [row for row in rows if node_of(row[0], "ab") == "b"]

    cluster.add("a", TYPES)
    cluster.add("b", TYPES, server_of(new_version))
    sql(cluster["a"], VALUES)
    cluster.mover.write(cluster.topology("a"))
    cluster.init()
    running = cluster.start("ab", freeze_at="compared")
    cluster.write("a", "UPDATE notes SET amount = 8 WHERE tenant_id % 2 = 0")
    before = as_text("a")
    running.finish()
    assert before and as_text("b") == before and as_text("a") == []


def test_the_settings_of_a_database_or_a_service_change_no_value(cluster):
    schema = """CREATE TABLE notes (tenant_id int, day date, at timestamptz, span interval,
        near float8, bytes bytea, tags text[], page xml,
        PRIMARY KEY (tenant_id, day, at, span, near, bytes))"""
    row = """'2024-02-03', '2024-02-03 04:05Z', '-1 day -2 hours', 0.1::float8 + 0.2, 'ab',
        ARRAY[NULL::text], XMLPARSE (CONTENT 'a <b/>')"""
    cluster.prepare(schema, f"INSERT INTO notes SELECT tenant, {row} FROM {TENANTS}").init()
    rows = cluster.rows("a")
    habits = [
        "datestyle = 'SQL, DMY'",
        "intervalstyle = sql_standard",
        "extra_float_digits = -3",
        "timezone = 'Asia/Kolkata'",
        "bytea_output = escape",
        "default_transaction_isolation = serializable",
        "search_path = elsewhere",
    ]
    [(_, a), (_, b)] = cluster.databases
    for habit in habits:
        sql(cluster["a"], f"ALTER DATABASE {a} SET {habit}")
    for habit in ["array_nulls = off", "xmloption = document"]:
        sql(cluster["b"], f"ALTER DATABASE {b} SET {habit}")
    running = cluster.start("ab", freeze_at="compared")
    cluster.write("a", "DELETE FROM public.notes WHERE tenant_id = %s", LEAVES)
    running.finish()
    sql(cluster["a"], f"ALTER DATABASE {a} RESET ALL; ALTER DATABASE {b} RESET ALL")
    cluster.assert_holds([row for row in rows if row[1] != str(LEAVES)], "ab")


def change_and_split(cluster, change):
    """Splits a, with one change during the move, so that both the copy and the capture are used."""
    running = cluster.start("ab", freeze_at="compared")
    cluster.write("a", change)
    rows = cluster.rows("a")
    running.finish()
    cluster.assert_holds(rows, "ab")
    assert cluster.rows("b")


def test_columns_in_another_order(cluster):
    cluster.prepare().init()
    reordered = "(body text, gone int, id int, tenant_id int, PRIMARY KEY (tenant_id, id))"
    sql(
        cluster["b"],
        f"DROP TABLE notes; CREATE TABLE notes {reordered}; ALTER TABLE notes DROP gone",
    )
    change_and_split(cluster, "UPDATE notes SET body = 'second' WHERE id = 1")


@pytest.mark.parametrize("version", ["13", "18"])
def test_partitioned_tables(cluster):
    schema = """
        CREATE TABLE notes (tenant_id int, id int, body text, PRIMARY KEY (tenant_id, id))
            PARTITION BY RANGE (id);
        CREATE TABLE early PARTITION OF notes FOR VALUES FROM (0) TO (3);
        CREATE TABLE middle (body text, id int NOT NULL, tenant_id int NOT NULL);
        ALTER TABLE notes ATTACH PARTITION middle FOR VALUES FROM (3) TO (10)"""
    cluster.prepare(schema).init()
    for node in "ab":
        sql(cluster[node], "CREATE TABLE late PARTITION OF notes DEFAULT")
    change_and_split(
        cluster, "UPDATE notes SET id = id + 10 WHERE id IN (1, 3); DELETE FROM middle WHERE id = 4"
    )


def test_odd_names_and_keys_stay_text(cluster):
    table, column = '"my ""schema"""."no\'tes; DROP \x1b[31m$$ {}"', '"ten ant\'$$"'
    schema = f'''CREATE SCHEMA "my ""schema""";
        CREATE TABLE {table} ({column} text, "select" text, "Order" int,
            PRIMARY KEY ({column}, "select"))'''
    cluster.prepare(schema, "", {table: column})
    odd = [
        "",
        " ",
        "'); DROP TABLE x; --",
        '"',
        "\\",
        "\\N",
        "\\.",
        "a\tb\n",
        "\x1b[2J",
        "NULL",
        "é😂",
        "{a,b}",
    ]
    keys = [key + suffix for key in odd for suffix in ["", "1", "2", "3"]]
    sql(cluster["a"], f"INSERT INTO {table} SELECT key, key, 1 FROM unnest(%s::text[]) key", keys)
    said = cluster.mover("init", "--key", "missing", code=REFUSED).said
    assert "DROP" in said and "\x1b" not in said
    cluster.mover("init", "--key", "ten ant'$$")
    change_and_split(cluster, f'UPDATE {table} SET "Order" = 2')


@pytest.mark.parametrize(
    ("key_type", "key"),
    [
        ("bigint", "tenant - 20"),
        ("uuid", "md5(tenant::text)::uuid"),
        ("varchar(9)", "'t' || tenant"),
    ],
)
def test_a_key_is_routed_by_its_text(cluster, key_type, key):
    schema = f"CREATE TABLE notes (tenant_id {key_type} PRIMARY KEY, body text)"
    cluster.prepare(schema, f"INSERT INTO notes SELECT {key} FROM {TENANTS}").init()
    change_and_split(cluster, "UPDATE notes SET body = 'second'")


def test_more_keys_than_the_mover_lists(cluster):
    schema = "CREATE TABLE notes (tenant_id int PRIMARY KEY, body text)"
    cluster.prepare(schema, "INSERT INTO notes SELECT generate_series(1, 60000)").init()
    change_and_split(cluster, "UPDATE notes SET body = 'second' WHERE tenant_id % 100 = 0")


def notes_with(key_type):
    return f"DROP TABLE notes; CREATE TABLE notes (tenant_id {key_type} PRIMARY KEY)"


TRIGGER = """CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
    CREATE TRIGGER audit BEFORE INSERT ON notes FOR EACH ROW EXECUTE FUNCTION nothing();"""
REFUSALS = {
    "no key column": ("CREATE TABLE plans (id int PRIMARY KEY)", "plans"),
    "no primary key": ("CREATE TABLE events (tenant_id int)", "events"),
    "a null key": (
        "CREATE TABLE tags (id int PRIMARY KEY, tenant_id int); INSERT INTO tags VALUES (1)",
        "tags",
    ),
    "a citext key": ("CREATE EXTENSION citext;" + notes_with("citext"), "citext"),
    "a padded key": (notes_with("char(8)"), "char"),
    "a key whose collation ignores case": (
        "CREATE COLLATION any_case"
        " (provider = icu, locale = 'und-u-ks-level2', deterministic = false);"
        + notes_with("text COLLATE any_case"),
        "tenant_id",
    ),
    "a deferrable unique index": (
        "CREATE TABLE tags (tenant_id int PRIMARY KEY, slug text UNIQUE DEFERRABLE)",
        "tags_slug_key",
    ),
    "a foreign key between tenants": (
        """CREATE TABLE tags (id int PRIMARY KEY, tenant_id int, parent int REFERENCES tags);
        INSERT INTO tags VALUES (1, 1, NULL), (2, 2, 1)""",
        "tags_parent_fkey",
    ),
    "a foreign key from an ignored table": (
        "ALTER TABLE ignored ADD FOREIGN KEY (tenant_id, id) REFERENCES notes",
        "ignored",
    ),
    "an ALWAYS trigger": (TRIGGER + "ALTER TABLE notes ENABLE ALWAYS TRIGGER audit", "audit"),
    "a REPLICA trigger": (TRIGGER + "ALTER TABLE notes ENABLE REPLICA TRIGGER audit", "audit"),
    "a large object": (
        "ALTER TABLE notes ADD scan oid; UPDATE notes SET scan = lo_create(0) WHERE id = 1",
        "large object",
    ),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_init_refuses_by_name_and_changes_nothing(cluster, case):
    change, name = REFUSALS[case]
    cluster.add("a", NOTES + SOME_NOTES + "CREATE TABLE ignored (tenant_id int, id int);" + change)
    cluster.mover.write(cluster.topology("a"))
    with cluster.unchanged():
        assert name in cluster.init("--ignore", "ignored", code=REFUSED).stderr


def test_a_mistyped_table_is_refused(cluster):
    cluster.prepare()
    for flags in [("--shared", "plams"), ("--ignore", "plams"), ("--key", "plams.id")]:
        with cluster.unchanged():
            assert "plams" in cluster.init(*flags, code=REFUSED).stderr


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ("DROP TABLE notes", "notes"),
        ("ALTER TABLE notes DROP body", "body"),
        ("ALTER TABLE notes ALTER body TYPE varchar(2)", "body"),
        ("ALTER TABLE notes ADD CONSTRAINT short CHECK (body = '')", "short"),
    ],
)
def test_a_new_home_whose_schema_differs_stops_the_move_before_any_handoff(notes, change, name):
    rows = notes.rows("a")
    sql(notes["b"], change)
    assert name in notes.run("ab", code=REFUSED).stderr
    assert notes.rows("a") == rows and not notes.document_at("a").get("moved")
    notes.write("a", ADD_NOTE, LEAVES)


def test_a_foreign_key_that_comes_to_join_two_tenants_during_a_move_stops_it(cluster):
    schema = "CREATE TABLE notes (id int PRIMARY KEY, tenant_id int, parent int REFERENCES notes)"
    cluster.prepare(schema, f"INSERT INTO notes SELECT tenant, tenant FROM {TENANTS}").init()
    running = cluster.start("ab", freeze_at="compared")
    cluster.write("a", "UPDATE notes SET parent = %s WHERE id = %s", STAYS, LEAVES)
    assert "notes_parent_fkey" in running.finish(REFUSED).stderr
    cluster.write("a", "UPDATE notes SET parent = NULL")
    cluster.split()


def test_copies_outlast_a_crash_where_commits_are_not_synchronous(cluster, stack):
    fragile = new_server(stack)
    fragile.start("synchronous_commit=off", "wal_writer_delay=10s")
    cluster.add("a", NOTES + SOME_NOTES)
    cluster.add("b", NOTES, fragile)
    sql(cluster["b"], "CHECKPOINT")
    cluster.mover.write(cluster.topology("a"))
    cluster.init()
    rows = cluster.rows("a")
    cluster.start("ab", freeze_at="committed").kill()
    fragile.stop()
    fragile.start()
    cluster.run("ab")
    cluster.assert_holds(rows, "ab")
