.PHONY: bench-tables lint-bench-tables
bench: bench-tables
lint: lint-bench-tables

# Swift comes from Debian's python3-swift, which only the system's Python sees.
SWIFT_PYTHON ?= /usr/bin/python3

bench-tables: build-cli
	mkdir -p $(BUILD)/bench
	$(SWIFT_PYTHON) bench/tables/measure.py $(RELEASE)/shardwise $(BUILD)/bench/tables.json

lint-bench-tables: $(VENV)/.ready
	$(VENV)/bin/mypy --strict --ignore-missing-imports bench/tables
