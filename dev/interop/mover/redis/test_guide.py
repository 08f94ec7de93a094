"""docs/guides/move-redis.md shows the code that is tested, and a session that works."""

import pytest

from mover.harness import guides

GUIDE = "move-redis.md"


@pytest.mark.parametrize("language", guides.HELPERS)
def test_the_code_is_the_examples(language):
    guides.assert_quotes_the_examples(GUIDE, "redis", language)


def test_the_session(empty, stack, tmp_path):
    ports = {"7001": empty["a"].port, "7002": empty["b"].port}
    guides.assert_the_session_works(GUIDE, tmp_path, stack, ports)
