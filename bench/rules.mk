include $(sort $(wildcard bench/*/rules.mk))

# A job's sides take turns, so that a busy moment cannot fall on one alone.
export BENCH_ROUNDS ?= 5

.PHONY: bench-docs lint-bench
lint: lint-bench

bench:
	$(PYTHON) bench/report.py $(BUILD)/bench

# Rewrites the figures in the README and docs/ from the last `make bench`.
bench-docs:
	$(PYTHON) bench/report.py $(BUILD)/bench --write-docs

lint-bench: $(VENV)/.ready
	$(VENV)/bin/mypy --strict $(wildcard bench/*.py)
