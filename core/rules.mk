.PHONY: test-rust lint-rust
test: test-rust
lint: lint-rust

test-rust:
	cargo test --locked -p shardwise

# These cover every crate of the workspace.
lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
