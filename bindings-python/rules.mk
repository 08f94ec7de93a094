.PHONY: build-python test-python lint-python sdist-python dist-python interop-spark test-install-python
test: test-python
lint: lint-python
dist: dist-python
interop: interop-spark
test-install: test-install-python

PY_DIR := $(ROOT)/bindings-python
# The package is tested as users get it: built into a wheel, and installed.
PY_VENV := $(TOOLS)/python
PY_BIN := $(PY_VENV)/bin
PY_WHEELS := $(BUILD)/python
PY_INSTALL := $(PY_BIN)/pip install $(PIP_FLAGS)
MATURIN := cd $(PY_DIR) && $(VENV)/bin/maturin

$(PY_VENV)/.ready: bindings-python/tests/requirements.txt dev/tools/requirements.txt
	$(PYTHON) -m venv $(PY_VENV)
	$(PY_INSTALL) -r $< -c dev/tools/requirements.txt
	touch $@

$(PY_VENV)/.spark: bindings-python/interop/requirements.txt $(PY_VENV)/.ready
	$(PY_INSTALL) -r $<
	touch $@

build-python: $(VENV)/.ready $(PY_VENV)/.ready bindings-python/sbom.cdx.json
	rm -rf $(PY_WHEELS)
	$(MATURIN) build --release --locked --quiet --sbom-include sbom.cdx.json --out $(PY_WHEELS)
	$(PY_INSTALL) --force-reinstall --no-deps $(PY_WHEELS)/*.whl

test-python: build-python
	$(PY_BIN)/pytest --quiet $(PY_DIR)/tests
	$(DOC_EXAMPLES) python --file example.py --run '$(PY_BIN)/python {}'

# PySpark is here for its type annotations.
lint-python: $(PY_VENV)/.spark
	$(PY_BIN)/mypy --strict --config-file $(PY_DIR)/pyproject.toml \
		$(PY_DIR)/python $(PY_DIR)/examples

sdist-python: $(VENV)/.ready bindings-python/sbom.cdx.json
	$(MATURIN) sdist --out $(DIST)

dist-python: build-python sdist-python
	rm -f $(DIST)/shardwise-*.whl
	cp $(PY_WHEELS)/*.whl $(DIST)

interop-spark: build-python jar-java $(PY_VENV)/.spark
	SHARDWISE_JAR=$(JAR) $(PY_BIN)/pytest --quiet $(PY_DIR)/interop

test-install-python: dist-python
	SHARDWISE_DIST=$(DIST) SHARDWISE_VERSION=$(VERSION) $(PY_BIN)/pytest --quiet $(PY_DIR)/install

$(BUILD)/words/python.tsv: build-python FORCE
	mkdir -p $(@D)
	$(PY_BIN)/python $(PY_DIR)/examples/route.py < $(WORDS) > $@
