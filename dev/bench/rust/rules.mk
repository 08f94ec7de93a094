.PHONY: bench-rust bench-build-rust lint-bench-rust
bench: bench-rust
lint: lint-bench-rust

BENCH_CRATE := --manifest-path dev/bench/rust/Cargo.toml

# Not --locked: this lock file follows the dependencies of the core.
bench-build-rust:
	cargo build $(BENCH_CRATE) --target-dir $(TARGET) --release

bench-rust: bench-build-rust
	$(RELEASE)/shardwise-bench $(BUILD)/bench

lint-bench-rust:
	cargo fmt $(BENCH_CRATE) --check
	cargo clippy $(BENCH_CRATE) --target-dir $(TARGET) -- -D warnings
