.PHONY: bench-build-python bench-python bench-calls-python lint-bench-python
bench: bench-python
lint: lint-bench-python

$(TOOLS)/python/.bench: dev/bench/python/requirements.txt $(TOOLS)/python/.ready
	$(PY_INSTALL) -r $<
	touch $@

bench-build-python: build-python $(TOOLS)/python/.bench

bench-calls-python: bench-build-python $(BENCH_KEYS)/integers
	$(PY_BIN)/python dev/bench/python/every_call.py $(BUILD)/bench/python-calls.json

bench-python: bench-calls-python
	$(PY_BIN)/python dev/bench/python/bench.py --report $(BUILD)/bench/python.json

lint-bench-python: $(TOOLS)/python/.bench
	MYPYPATH=$(PY_DIR)/python $(PY_BIN)/mypy --strict --ignore-missing-imports dev/bench/python
