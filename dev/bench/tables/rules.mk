.PHONY: bench-tables lint-bench-tables
bench: bench-tables
lint: lint-bench-tables

# Swift comes from Debian's python3-swift, which only the system's Python sees.
SWIFT_PYTHON ?= /usr/bin/python3

bench-tables: build-cli build-python
	mkdir -p $(BUILD)/bench
	$(PY_INSTALL) --upgrade --target $(BUILD)/bench/package $(PY_WHEELS)/*.whl
	PYTHONPATH=$(BUILD)/bench/package \
	    $(SWIFT_PYTHON) dev/bench/tables/measure.py $(RELEASE)/shardwise $(BUILD)/bench/tables.json

lint-bench-tables: $(VENV)/.ready
	MYPYPATH=$(PY_DIR)/python $(VENV)/bin/mypy --strict --ignore-missing-imports dev/bench/tables
