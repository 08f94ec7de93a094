"""What a service gets from the functions of the fence."""

import pytest
from redis import OutOfMemoryError, ResponseError

from .cluster import every_type, helper
from .servers import Database


def fenced(home, *command, epoch=1):
    return home("FCALL", "shardwise", 0, epoch, *command)


def test_a_command_gives_the_reply_and_has_the_effect_of_the_plain_one(empty, product):
    empty.fill("a", []).init()
    home, plain = empty["a"], empty.add("plain")
    reads = [["GET", "none"], ["HGETALL", "hash:1"], ["MGET", "text:1", "none"], ["lpop", "list:2"]]
    for command in [*every_type(3), *reads, ["ZRANGE", "ranks:1", 1, 2], ["TYPE", "set:1"]]:
        assert fenced(home, *command) == plain(*command)
    assert home.contents() == plain.contents()
    assert fenced(Database(home.url, protocol=3), "GET", "text:1") == b"value 1"
    with pytest.raises(ResponseError, match=r"^WRONGTYPE"):
        fenced(home, "INCR", "list:1")


def test_an_epoch_that_is_stale_or_was_never_issued_runs_nothing(cluster, product):
    cluster.run("ab")
    for epoch, word in (1, "stale"), (99, "unissued"), ("nan", "unissued"):
        for call in ["shardwise", 0, epoch, "SET", "new", 1], ["shardwise_enter", 0, epoch]:
            with pytest.raises(ResponseError, match=f"^SHARDWISE {word}"):
                cluster["a"]("FCALL", *call)
    with pytest.raises(ResponseError, match="epoch"):
        cluster["a"]("FCALL", "shardwise", 0, "SET", "new", 1)
    cluster.assert_placed("ab")


@pytest.mark.parametrize("loss", ["FLUSHALL", "FUNCTION FLUSH", "DEL shardwise:fence"])
def test_a_home_that_has_lost_its_fence_refuses_everything_until_init(cluster, mover, loss):
    cluster["a"](*loss.split())
    with pytest.raises(ResponseError, match=r"SHARDWISE unfenced|Function not found"):
        fenced(cluster["a"], "SET", "new", 1)
    assert "shardwise-move init" in cluster.run("ab", code=2).said
    mover("init")
    assert cluster.service().command("INCR", "new") == 1


def test_a_transaction_that_entered_before_a_pause_does_not_run_in_it(cluster, product):
    moving = cluster.start_run("ab", freeze_at="issued,paused")
    with helper.connected(cluster["a"].url) as connection:
        watch = ["WATCH", "shardwise:fence", "shardwise:pause"]
        helper.send(connection, watch, ["FCALL", "shardwise_enter", 0, 1])
        moving.wake().frozen()
        assert helper.send(connection, ["MULTI"], ["SET", "new", 1], ["EXEC"]) is None
    with pytest.raises(ResponseError, match=r"^SHARDWISE paused"):
        fenced(cluster["a"], "GET", "text:1")
    moving.finish()
    cluster.assert_placed("ab")


def test_an_integer_that_lua_would_round_is_exact_or_an_error(cluster, product):
    home, big = cluster["a"], 2**53 + 1
    assert int(fenced(home, "INCRBY", "big", big)) == big
    assert int(fenced(home, "decrby", "small", big)) == -big
    assert int(fenced(home, "HINCRBY", "fields", "big", 2**63 - 1)) == 2**63 - 1
    with pytest.raises(ResponseError, match="BITFIELD of over 53 bits"):
        fenced(home, "BITFIELD", "bits", "SET", "i64", 0, big)
    assert not home("EXISTS", "bits")
    home("PEXPIREAT", "big", big)
    with pytest.raises(ResponseError, match="PEXPIRETIME ran, but Lua would round"):
        fenced(home, "PEXPIRETIME", "big")
    assert cluster.service().transaction("big", ["PEXPIRETIME", "big"]) == [big]


def test_too_many_arguments_are_refused_by_name_and_fit_in_a_transaction(cluster, product):
    assert fenced(cluster["a"], "RPUSH", "long", *range(7898)) == 7898
    with pytest.raises(ResponseError, match="RPUSH has over 7,900 arguments"):
        fenced(cluster["a"], "RPUSH", "long", *range(9000))
    assert cluster.service().transaction("long", ["RPUSH", "long", *range(9000)]) == [16898]


def test_a_command_that_would_block_is_refused_by_name(cluster, product):
    group = "XREADGROUP GROUP group one BLOCK 0 STREAMS stream:1 >"
    for command in "BLPOP list:1 0", "xread block 0 streams stream:1 0", group:
        with pytest.raises(ResponseError, match=f"{command.split()[0].upper()} blocks"):
            fenced(cluster["a"], *command.split())
    assert fenced(cluster["a"], "XREAD", "STREAMS", "block", 0) is None
    cluster.assert_placed("a")


def test_a_full_server_serves_reads_and_deletes_and_stores_nothing(cluster, product):
    service = cluster.service()
    cluster["a"].fill_up()
    assert service.command("GET", "text:1") == b"value 1"
    assert service.command("DEL", "text:1") == 1
    for command in ["SET", "new", 1], ["XGROUP", "CREATE", "new", "group", 0, "MKSTREAM"]:
        with pytest.raises(OutOfMemoryError):
            service.command_at("new", command)
    assert not cluster["a"]("EXISTS", "new")


def test_remove_leaves_nothing_but_the_functions_that_another_database_needs(cluster, mover):
    home, other = cluster["a"], cluster["a"].database(1)
    other_file = mover.write([other.url], "other.json")
    mover.start("init", other_file).finish()
    mover("remove")
    assert home("KEYS", "shardwise:*") == []
    assert fenced(other, "PING") == b"PONG"
    mover.start("remove", other_file).finish()
    assert home("FUNCTION", "LIST") == []
    cluster.assert_placed("a")
