.PHONY: test-cli install-cli test-install-cli build-cli
test: test-cli
install: install-cli
test-install: test-install-cli

build-cli:
	cargo build --locked --release -p shardwise-cli

test-cli:
	cargo test --locked -p shardwise-cli
	PATH="$(TARGET)/debug:$$PATH" $(DOC_EXAMPLES) console

install-cli: build-cli cli/sbom.cdx.json
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/share/doc/shardwise"
	install -m 644 LICENSE cli/THIRD-PARTY-LICENSES.txt cli/sbom.cdx.json "$(DESTDIR)$(PREFIX)/share/doc/shardwise"
	install -m 755 $(RELEASE)/shardwise "$(DESTDIR)$(PREFIX)/bin/shardwise"

test-install-cli:
	CARGO_TARGET_DIR=$(TARGET) cli/tests/install.sh

$(BUILD)/words/cli.tsv: build-cli FORCE
	mkdir -p $(@D)
	$(RELEASE)/shardwise route --shards 1024 --keys $(WORDS) --output $@
