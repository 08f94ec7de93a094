"""The example services keep working, and never reload, while their keys move."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from mover.harness import wait_until
from mover.harness.load import Load
from mover.harness.services import LANGUAGES, service

SHOPS = [f"shop{n}" for n in range(24)]


@pytest.fixture
def services(empty, mover, stack):
    empty.options = {"hash_tags": True}
    empty.fill("a", []).init()
    return [stack.enter_context(service("redis", name, mover.file)) for name in LANGUAGES]


def assert_every_sale_is_there_once(cluster, load, names, **options):
    load.assert_no_request_failed()
    router, held = cluster.router(names, **options), cluster.contents()
    for name, home in cluster.homes.items():
        assert all(router.node(key) == name for key in home.names())
    for shop, count in load.by_key.items():
        sales = [write for write in load.acknowledged if write.key == shop]
        amounts, tag = sorted(sale.amount for sale in sales), f"{{{shop}}}".encode()
        assert sorted(int(sale.reply) for sale in sales) == list(range(1, count + 1))
        assert int(held[tag + b":count"][2]) == count
        assert sorted(map(int, held[tag + b":sales"][2])) == amounts
        assert int(held[tag + b":totals"][2][b"sum"]) == sum(amounts)
        assert [score for _, score in held[tag + b":ranks"][2]] == amounts
        entries, [(_, last_delivered, pending)] = held[tag + b":orders"][2]
        assert sorted(int(fields[1]) for _, fields in entries) == amounts
        assert pending == [(entry, b"one", 1) for entry, _ in entries]
        assert last_delivered == entries[-1][0]
        _, expiry, last_amount = held[tag + b"\xff"]
        assert expiry > 0 and int(last_amount) in amounts


def test_every_kind_of_move_under_load(empty, mover, services, product):
    with Load(services, SHOPS) as load:
        # A split, a node added, and a node removed and stopped.
        for names in "ab", "abc", "bc":
            load.carry_on()
            empty.run(names)
        load.carry_on()
        empty.homes.pop("a").kill()
        empty.run("bcd", "--copy-only")
        load.carry_on()
        mover("cancel")
        for step in "compared", "paused", "committed", "dropping":
            empty.start_run("bcd", freeze_at=step, max_pause="1s").kill()
            load.carry_on()
        empty.run("bcd")
        # The way back, and then another algorithm, by a mover that is frozen for a while.
        empty.run("bc")
        goal = empty.topology("bc", algorithm="jump")
        moving = mover.start_run(goal, freeze_at="drained", max_pause="1s")
        load.carry_on()
        moving.finish()
        load.carry_on()
    assert_every_sale_is_there_once(empty, load, "bc", algorithm="jump")


def test_a_pinned_tag_goes_to_its_own_server_and_back(empty, mover, stack):
    mover.write({"shards": 16, "hash_tags": True})
    first = mover.rebalanced("--nodes", json.dumps(empty.topology("ab")["nodes"]))
    mover.write(first)
    empty.init()
    own = json.dumps({"name": "c", "address": empty["c"].url})
    services = [stack.enter_context(service("redis", "python", mover.file)) for _ in range(2)]

    def shops_at(names):
        return {key.split(b"}")[0] for name in names for key in empty[name].names()}

    with Load(services, ["shop7"] * 8 + SHOPS[:8]) as load:
        load.carry_on(20)
        mover.run(mover.rebalanced("--add-dedicated", own, "--pin", "shop7=c"))
        load.carry_on()
        assert shops_at("c") == {b"{shop7"} and b"{shop7" not in shops_at("ab")

        # The dedicated server stays, with nothing to hold, until a move of its own removes it.
        mover.run(mover.rebalanced("--unpin", "shop7"))
        load.carry_on()
        mover.run(mover.rebalanced("--remove", "c"))
        load.carry_on()
    assert_every_sale_is_there_once(empty, load, "ab", **first)


def test_each_helper_reads_at_a_full_server_reports_errors_and_outlives_its_home(empty, services):
    empty.run("ab")
    shop = next(shop for shop in SHOPS if empty.router("ab").node(shop) == "a")
    for count, one in enumerate(services, 1):
        assert one.request("POST", f"/{shop}/{count}") == (200, str(count))
    empty["a"].fill_up()
    for one in services:
        assert one.request("GET", f"/{shop}") == (200, "4")
        assert one.request("POST", f"/{shop}/5")[0] == 503

    empty.run("b")
    empty["a"].kill()
    for one in services:
        # The first request may meet a pooled connection that has broken.
        assert (200, "4") in [one.request("GET", f"/{shop}") for _ in range(2)]
        status, reply = one.request("POST", f"/{shop}/much")
        assert status == 503 and "not an integer" in reply


def test_no_helper_sends_again_what_may_have_run(empty, services):
    """The server holds each request back, and then closes its connection with no reply."""
    home = empty["a"]

    def held_client():
        return re.search(rb"(?m)^id=(\d+) .* flags=\w*b", home("CLIENT", "LIST"))

    for one in services:
        for request in ("GET", "/shop"), ("POST", "/shop/1"):
            with ThreadPoolExecutor() as threads:
                home("CLIENT", "PAUSE", 600_000, "WRITE")
                answer = threads.submit(one.request, *request)
                home("CLIENT", "KILL", "ID", wait_until(held_client, "the request is held")[1])
                home("CLIENT", "UNPAUSE")
                assert answer.result()[0] == 503, one.language
    assert home.names() == []
