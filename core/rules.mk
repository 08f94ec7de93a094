.PHONY: test-rust lint-rust
test: test-rust
lint: lint-rust

test-rust:
	cargo test --locked -p shardwise
	cargo build --locked -p shardwise
	$(DOC_EXAMPLES) rust --file example.rs --run 'rustc --edition 2024 -D warnings {} \
		--extern shardwise=$(TARGET)/debug/libshardwise.rlib -L $(TARGET)/debug/deps && ./example'

# The first two cover every crate of the workspace.
lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps -p shardwise

$(BUILD)/words/rust.tsv: FORCE
	mkdir -p $(@D)
	cargo run --locked --quiet -p shardwise --example route_lines < $(WORDS) > $@
