"""Tests of shardwise-move on real servers. Each store has a folder, and `harness` serves all."""

import pytest

pytest.register_assert_rewrite("mover.harness", "mover.postgres")
