# What a dependency review asks of the packages.
.PHONY: licenses lint-packaging test-reproducible test-registries
lint: lint-packaging
test-install: test-registries

export RUSTC_WRAPPER := $(ROOT)/dev/packaging/rustc-without-paths
CHECK_PACKAGES := $(PYTHON) dev/packaging/check_packages.py

dist:
	$(CHECK_PACKAGES) $(DIST)/shardwise-* $(DIST)/maven/*.jar

$(TOOLS)/bin/cargo-about:
	CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off \
	    cargo install --locked --root $(TOOLS) --features cli cargo-about@0.9.3

licenses: $(TOOLS)/bin/cargo-about $(VENV)/.ready
	mkdir -p $(BUILD)
	cargo fetch --locked
	$< generate --frozen --workspace --fail --config dev/packaging/about.toml --format json --output-file $(BUILD)/about.json
	$(VENV)/bin/python dev/packaging/licenses.py $(BUILD)/about.json

lint-packaging: $(VENV)/.ready
	$(VENV)/bin/python dev/packaging/licenses.py
	$(VENV)/bin/mypy --strict --disable-error-code import-untyped dev/packaging

test-reproducible:
	dev/packaging/reproduce.sh $(TOOLS)

# Each registry's own checker. Nothing is uploaded.
test-registries: dist $(NODE_TOOLS)
	$(VENV)/bin/twine check --strict $(DIST)/shardwise-*.whl $(DIST)/shardwise-*.tar.gz
	$(NODE_BIN)/publint run --strict $(DIST)/shardwise-*.tgz
	$(NODE_BIN)/attw $(DIST)/shardwise-*.tgz
	CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo publish --dry-run --locked --allow-dirty \
	    --target-dir $(TARGET)/publish -p shardwise -p shardwise-cli
