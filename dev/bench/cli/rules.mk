.PHONY: bench-cli bench-build-cli lint-bench-cli
bench: bench-cli
lint: lint-bench-cli

CLI_PEER := $(TOOLS)/cli-peer

$(CLI_PEER)/.ready: dev/bench/cli/requirements.txt
	$(PYTHON) -m venv $(CLI_PEER)
	$(CLI_PEER)/bin/pip install --quiet -r $<
	touch $@

bench-build-cli: build-cli $(CLI_PEER)/.ready

bench-cli: bench-build-cli
	mkdir -p $(BUILD)/bench
	$(CLI_PEER)/bin/python dev/bench/cli/measure.py $(RELEASE)/shardwise $(BUILD)/bench/cli.json

lint-bench-cli: $(VENV)/.ready $(CLI_PEER)/.ready
	$(VENV)/bin/mypy --strict --python-executable $(CLI_PEER)/bin/python dev/bench/cli
