.PHONY: test-cli install-cli test-install-cli build-cli
test: test-cli
install: install-cli
test-install: test-install-cli

build-cli:
	cargo build --locked --release -p shardwise-cli

test-cli:
	cargo test $(TESTED_CRATES) $(call tests_in,cli)
	PATH="$(TARGET)/debug:$$PATH" $(DOC_EXAMPLES) console

# Installs the program $1, with the notices of the folder $2.
define install-command
install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/share/doc/$1"
install -m 644 LICENSE $2/THIRD-PARTY-LICENSES.txt $2/sbom.cdx.json "$(DESTDIR)$(PREFIX)/share/doc/$1"
install -m 755 $(RELEASE)/$1 "$(DESTDIR)$(PREFIX)/bin/$1"
endef

install-cli: build-cli cli/sbom.cdx.json
	$(call install-command,shardwise,cli)

test-install-cli:
	CARGO_TARGET_DIR=$(TARGET) cli/tests/install.sh $(UNOPTIMISED)

$(BUILD)/words/cli.tsv: build-cli FORCE
	mkdir -p $(@D)
	$(RELEASE)/shardwise route --shards 1024 --keys $(WORDS) --output $@
