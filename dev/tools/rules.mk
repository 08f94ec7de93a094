.PHONY: lint-tools
lint: lint-tools

# ruff covers every Python file of the repository.
lint-tools: $(VENV)/.ready
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict dev/tools
	$(PYTHON) dev/tools/doc_links.py

.PHONY: test-words
WORD_ROUTES := $(patsubst %,$(BUILD)/words/%.tsv,cli rust c python node java go)

# Every language routes a real word list, and all must print the same file.
test-words: $(WORD_ROUTES)
	cut -f1 $< | cmp - $(WORDS)
	for routes in $^; do cmp $< $$routes; done
	@echo "$$(wc -l < $<) words have the same shards in $(words $^) programs"
