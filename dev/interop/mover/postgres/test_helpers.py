"""The helper of each language in examples/postgres/, through its service."""

import pytest

from mover.harness.services import LANGUAGES

from .bank import SCHEMA, open_bank, start_service
from .servers import sql, value

# A sequence counts the tries, since it is not rolled back.
HANG_UP_AT_COMMIT = """
    CREATE SEQUENCE commits;
    CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        PERFORM nextval('commits'), pg_terminate_backend(pg_backend_pid()), pg_sleep(60);
    END $$;
    CREATE CONSTRAINT TRIGGER hang_up AFTER INSERT ON transfers INITIALLY DEFERRED
        FOR EACH ROW WHEN (NEW.amount = 13) EXECUTE FUNCTION hang_up()"""


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_helper_finds_the_home_and_never_repeats_work(cluster, stack, language):
    cluster.add("abc", SCHEMA)
    open_bank(cluster, "a")
    # So patient that a request which is wrongly tried again outlasts the test's own limit.
    service = start_service(cluster, stack, language, patience=600)
    assert service.request("POST", "/acme/5") == (200, "1")

    # A lone read that is refused is thrown away: the old home no longer has the row.
    cluster.run("b")
    assert service.request("GET", "/acme") == (200, "1")

    # The service learns of c. Then b hands over all its keys and is gone, so only c can tell it.
    running = cluster.start("bc", freeze_at="published")
    assert service.request("GET", "/acme") == (200, "1")
    running.finish()
    cluster.run("c")
    sql(cluster.server.url, f"DROP DATABASE {cluster['b'].rpartition('/')[2]} WITH (FORCE)")
    for tenant in ["acme", *map(str, range(8))]:
        assert service.request("POST", f"/{tenant}/5")[0] == 200
    assert value(cluster["c"], "SELECT count(*) FROM transfers") == 10

    sql(cluster["c"], HANG_UP_AT_COMMIT)
    assert service.request("POST", "/acme/13")[0] == 503
    assert sql(cluster["c"], "SELECT last_value, is_called FROM commits") == [(1, True)]
    assert service.request("POST", "/acme/5")[0] == 200

    sql(cluster["c"], "ALTER TABLE tenants RENAME TO customers")
    for request in [("GET", "/acme"), ("POST", "/acme/5")]:
        status, reply = service.request(*request)
        assert status == 503 and "tenants" in reply


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_helper_gives_up_at_its_deadline(cluster, stack, language):
    cluster.add("ab", SCHEMA)
    open_bank(cluster, "ab")
    cluster.mover.write(cluster.mover.document | {"epoch": 99})
    service = start_service(cluster, stack, language, patience=0)
    assert service.request("POST", "/acme/5")[0] == 503
    assert service.request("GET", "/acme")[0] == 503
    assert cluster.rows("ab") == []
