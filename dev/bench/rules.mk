# A job's sides take turns, so that a busy moment cannot fall on one alone.
export BENCH_ROUNDS ?= 3
export BENCH_KEYS := $(BUILD)/bench/keys

include $(sort $(wildcard dev/bench/*/rules.mk))

.PHONY: bench-docs lint-bench
lint: lint-bench

bench-c bench-cli bench-go bench-go-packed bench-java bench-node bench-python bench-rust: $(BENCH_KEYS)/integers

$(BENCH_KEYS)/integers: dev/bench/keys.py
	$(PYTHON) $< $(@D)

bench:
	$(PYTHON) dev/bench/report.py $(BUILD)/bench

# Rewrites the figures in docs/ from the last `make bench`.
bench-docs:
	$(PYTHON) dev/bench/report.py $(BUILD)/bench --write-docs

lint-bench: $(VENV)/.ready
	$(VENV)/bin/mypy --strict $(wildcard dev/bench/*.py)
