.PHONY: bench-build-python bench-python bench-python-calls lint-bench-python
bench: bench-python
lint: lint-bench-python

$(TOOLS)/python/.bench: dev/bench/python/requirements.txt $(TOOLS)/python/.ready
	$(PY_INSTALL) -r $<
	touch $@

bench-build-python: build-python $(TOOLS)/python/.bench

bench-python: bench-build-python
	mkdir -p $(BUILD)/bench
	$(PY_BIN)/python dev/bench/python/bench.py --report $(BUILD)/bench/python.json
	$(PY_BIN)/python dev/bench/python/every_call.py $(BUILD)/bench/python-calls.json

# The part of bench-python that takes only seconds.
bench-python-calls: build-python
	$(PY_BIN)/python dev/bench/python/calls.py

lint-bench-python: $(TOOLS)/python/.bench
	MYPYPATH=$(PY_DIR)/python $(PY_BIN)/mypy --strict --ignore-missing-imports dev/bench/python
