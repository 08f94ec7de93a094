.PHONY: bench-regression lint-bench-regression
bench: bench-regression
lint: lint-bench-regression

RELEASED := $(BUILD)/released/$(LAST_RELEASE)
REGRESSION := dev/bench/regression/Cargo.toml

# The two programs take turns. dev/bench/report.py flags a row that fell by a tenth.
bench-regression: $(BENCH_KEYS)/integers
	mkdir -p $(RELEASED)/dev/bench $(BUILD)/bench
	git archive $(LAST_RELEASE) | tar -x -C $(RELEASED)
	cp -rp dev/bench/regression $(RELEASED)/dev/bench/
	cargo build --release --manifest-path $(RELEASED)/$(REGRESSION) --target-dir $(RELEASED)/target
	cargo build --release --manifest-path $(REGRESSION) --target-dir $(TARGET)
	for round in $$(seq $(BENCH_ROUNDS)); do \
		$(RELEASED)/target/release/shardwise-regression | sed 's/^/released\t/'; \
		$(RELEASE)/shardwise-regression | sed 's/^/new\t/'; \
	done > $(BUILD)/bench/regression.tsv

lint-bench-regression:
	cargo fmt --manifest-path $(REGRESSION) --check
	cargo clippy --manifest-path $(REGRESSION) --target-dir $(TARGET) -- -D warnings
