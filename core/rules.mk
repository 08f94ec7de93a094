.PHONY: test-rust lint-rust schema miri trial
test: test-rust
lint: lint-rust

test-rust:
	cargo test $(TESTED_CRATES) --lib --bins $(call tests_in,core)
	cargo test $(TESTED_CRATES) --doc
	cargo build $(TESTED_CRATES) --lib --examples
	$(DOC_EXAMPLES) rust --file example.rs --run 'rustc --edition 2024 -D warnings {} \
		--extern shardwise=$(TARGET)/debug/libshardwise.rlib -L $(TARGET)/debug/deps && ./example'

# Needs the nightly toolchain with its miri component. Miri lacks some of AVX-512's instructions.
miri:
	RUSTFLAGS="-C target-feature=+avx2,+fma,+bmi1,+bmi2,+lzcnt,+popcnt" \
	    cargo +nightly miri test --locked -p shardwise-c --lib --target-dir $(TARGET)/miri under_miri

# The figures in the manual's page on identify.
trial:
	TRIALS=2040 cargo test --locked --release -p shardwise --test analysis trial -- --nocapture

schema:
	WRITE_SCHEMA=1 cargo test $(TESTED_CRATES) --test suite _current

# The first two cover every crate of the workspace.
lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps -p shardwise --all-features

$(BUILD)/words/rust.tsv: FORCE
	mkdir -p $(@D)
	cargo build $(TESTED_CRATES) --examples
	$(TARGET)/debug/examples/route_lines < $(WORDS) > $@
