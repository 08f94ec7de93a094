# `make fuzz` runs each target for FUZZ_SECONDS; `make fuzz-topology` runs one. For AddressSanitizer:
# RUSTUP_TOOLCHAIN=nightly make fuzz FUZZ_SANITIZER=address
FUZZ_SECONDS ?= 600
FUZZ_SANITIZER ?= none
FUZZ_TARGETS := $(patsubst dev/fuzz/fuzz_targets/%.rs,fuzz-%,$(wildcard dev/fuzz/fuzz_targets/*.rs))
CARGO_FUZZ := $(TOOLS)/cargo-fuzz/bin/cargo-fuzz

.PHONY: fuzz $(FUZZ_TARGETS) lint-fuzz
fuzz: $(FUZZ_TARGETS)
lint: lint-fuzz

$(CARGO_FUZZ):
	cargo install cargo-fuzz@0.13.2 --locked --debug --root $(TOOLS)/cargo-fuzz

$(FUZZ_TARGETS): fuzz-%: $(CARGO_FUZZ)
	$(PYTHON) dev/fuzz/seed.py
	$(CARGO_FUZZ) run --fuzz-dir dev/fuzz --sanitizer $(FUZZ_SANITIZER) --codegen-units 16 $* -- \
		-max_total_time=$(FUZZ_SECONDS) -max_len=1024 -len_control=0 -timeout=60 -print_final_stats=1

# Not --locked: this lock file follows the dependencies of the core and the command.
lint-fuzz: $(VENV)/.ready
	cargo fmt --manifest-path dev/fuzz/Cargo.toml --check
	cargo clippy --manifest-path dev/fuzz/Cargo.toml --target-dir $(TARGET) --no-default-features -- -D warnings
	$(VENV)/bin/mypy --strict dev/fuzz/seed.py
