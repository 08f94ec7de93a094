.PHONY: lint-tools
lint: lint-tools

# ruff covers every Python file of the repository.
lint-tools: $(VENV)/.ready
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict tools
