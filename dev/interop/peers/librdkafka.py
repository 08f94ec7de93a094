"""confluent-kafka's producer, sending to librdkafka's mock cluster on the loopback interface."""

from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import CDLL, c_char_p, c_size_t, c_void_p, create_string_buffer
from functools import partial
from typing import Any

from confluent_kafka import Producer, cimpl

from .case import Case
from .processes import TIMEOUT

TOPIC = "keys"
RD_KAFKA_PRODUCER = 0


@contextmanager
def mock_cluster(partitions: int) -> Iterator[str]:
    """Gives the broker's address. Only the C interface can set a topic's partitions."""
    library = CDLL(cimpl.__file__)
    for make in (
        library.rd_kafka_conf_new,
        library.rd_kafka_new,
        library.rd_kafka_mock_cluster_new,
    ):
        make.restype = c_void_p
    library.rd_kafka_mock_cluster_bootstraps.restype = c_char_p
    error = create_string_buffer(512)
    report = error, c_size_t(len(error))

    settings = c_void_p(library.rd_kafka_conf_new())
    # The cluster's owner has no brokers of its own, and would warn of that.
    library.rd_kafka_conf_set(settings, b"log_level", b"3", *report)
    owner = c_void_p(library.rd_kafka_new(RD_KAFKA_PRODUCER, settings, *report))
    assert owner, error.value
    cluster = c_void_p(library.rd_kafka_mock_cluster_new(owner, 1))
    assert cluster, "the mock cluster did not start"
    try:
        library.rd_kafka_mock_topic_create(cluster, TOPIC.encode(), partitions, 1)
        yield library.rd_kafka_mock_cluster_bootstraps(cluster).decode()
    finally:
        library.rd_kafka_mock_cluster_destroy(cluster)
        library.rd_kafka_destroy(owner)


def confluent_kafka(case: Case, keys: list[bytes]) -> list[int]:
    """A case's set-up is its `partitioner`, if that is not the default."""
    partitions: dict[int, int] = {}

    def delivered(index: int, error: object, message: Any) -> None:
        assert error is None, error
        partitions[index] = message.partition()

    with mock_cluster(case.topology["shards"]) as address:
        settings = {"partitioner": case.setup[0]} if case.setup else {}
        with Producer({"bootstrap.servers": address, **settings}) as producer:
            for index, key in enumerate(keys):
                producer.produce(TOPIC, b"", key, on_delivery=partial(delivered, index))
            producer.flush(TIMEOUT)
    return [partitions[index] for index in range(len(keys))]
