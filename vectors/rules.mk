.PHONY: vectors test-vectors lint-vectors
test: test-vectors
lint: lint-vectors

REFERENCE_VENV := $(TOOLS)/vectors

$(REFERENCE_VENV)/.ready: vectors/requirements.txt
	$(PYTHON) -m venv $(REFERENCE_VENV)
	$(REFERENCE_VENV)/bin/pip install --quiet -r $<
	touch $@

vectors: $(REFERENCE_VENV)/.ready
	$(REFERENCE_VENV)/bin/python vectors/generate.py

test-vectors: $(VENV)/.ready $(REFERENCE_VENV)/.ready
	$(VENV)/bin/pytest --quiet vectors/test_schema.py
	$(REFERENCE_VENV)/bin/python vectors/generate.py --check

lint-vectors: $(VENV)/.ready $(REFERENCE_VENV)/.ready
	$(VENV)/bin/mypy --strict --exclude test_ --python-executable $(REFERENCE_VENV)/bin/python vectors
