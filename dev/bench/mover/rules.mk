.PHONY: bench-mover lint-bench-mover
bench: bench-mover
lint: lint-bench-mover

# Each script is a target: bench-postgres-move runs postgres_move.py.
MOVER_BENCHES := $(patsubst dev/bench/mover/%_move.py,bench-%-move,$(wildcard dev/bench/mover/*_move.py))
.PHONY: $(MOVER_BENCHES)
bench-mover: $(MOVER_BENCHES)

$(MOVER_BENCHES): bench-%-move: build-mover
	mkdir -p $(BUILD)/bench
	PYTHONPATH=dev/interop $(PYTHON) dev/bench/mover/$*_move.py $(RELEASE)/shardwise-move $(BUILD)/bench/$*-tables.json

lint-bench-mover: $(VENV)/.ready
	MYPYPATH=dev/interop $(VENV)/bin/mypy --strict --ignore-missing-imports --follow-imports silent dev/bench/mover
