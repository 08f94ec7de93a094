# What a dependency review asks of the packages.
.PHONY: licenses lint-packaging test-reproducible test-registries
lint: lint-packaging
test-install: test-registries

export RUSTC_WRAPPER := $(ROOT)/dev/packaging/rustc-without-paths
CHECK_PACKAGES := $(PYTHON) dev/packaging/check_packages.py

dist:
	$(CHECK_PACKAGES) $(DIST)/shardwise-* $(DIST)/maven/*.jar

# A folder's notices. Whatever packs the folder depends on its sbom.cdx.json, and gets both.
%/THIRD-PARTY-LICENSES.txt %/sbom.cdx.json: dev/packaging/licenses.txt dev/packaging/cut-notices.sh Cargo.toml
	dev/packaging/cut-notices.sh $* $(VERSION) $*

licenses: $(VENV)/.ready
	$(VENV)/bin/python dev/packaging/licenses.py

lint-packaging: $(VENV)/.ready
	$(VENV)/bin/python dev/packaging/licenses.py --check
	$(VENV)/bin/mypy --strict --disable-error-code import-untyped dev/packaging

test-reproducible:
	dev/packaging/reproduce.sh $(TOOLS)

# Each registry's own checker. Nothing is uploaded.
test-registries: dist $(NODE_TOOLS)
	$(VENV)/bin/twine check --strict $(DIST)/shardwise-*.whl $(DIST)/shardwise-*.tar.gz
	$(NODE_BIN)/publint run --strict $(DIST)/shardwise-*.tgz
	$(NODE_BIN)/attw $(DIST)/shardwise-*.tgz
	$(UNOPTIMISED) cargo publish --dry-run --locked --allow-dirty -p shardwise -p shardwise-cli -p shardwise-move
