.PHONY: vectors record-tables test-vectors test-balancer lint-vectors
test: test-vectors test-balancer
lint: lint-vectors

REFERENCE_VENV := $(TOOLS)/vectors

$(REFERENCE_VENV)/.ready: vectors/requirements.txt
	$(PYTHON) -m venv $(REFERENCE_VENV)
	$(REFERENCE_VENV)/bin/pip install $(PIP_FLAGS) -r $<
	touch $@

vectors: $(REFERENCE_VENV)/.ready
	$(REFERENCE_VENV)/bin/python vectors/generate.py

test-vectors: $(VENV)/.ready $(REFERENCE_VENV)/.ready
	$(VENV)/bin/pytest --quiet vectors/test_schema.py
	$(REFERENCE_VENV)/bin/python vectors/generate.py --check

record-tables: build-cli $(REFERENCE_VENV)/.ready
	$(REFERENCE_VENV)/bin/python vectors/record_tables.py $(RELEASE)/shardwise

test-balancer: build-cli $(REFERENCE_VENV)/.ready
	SHARDWISE=$(RELEASE)/shardwise $(REFERENCE_VENV)/bin/pytest --quiet vectors/test_balancer.py

lint-vectors: $(VENV)/.ready $(REFERENCE_VENV)/.ready
	$(VENV)/bin/mypy --strict --exclude test_ --python-executable $(REFERENCE_VENV)/bin/python vectors
