.PHONY: bench-rust bench-build-rust
bench: bench-rust

bench-build-rust:
	cargo build --locked --release -p shardwise-bench

bench-rust: bench-build-rust
	mkdir -p $(BUILD)/bench
	$(RELEASE)/shardwise-bench $(BUILD)/bench
