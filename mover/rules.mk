.PHONY: build-mover test-mover install-mover test-install-mover
test: test-mover
install: install-mover
test-install: test-install-mover

build-mover:
	cargo build --locked --release -p shardwise-move

# The simulation. SEEDS sets how many random runs it makes; interop-mover has the real servers.
test-mover:
	cargo test --locked -p shardwise-move

install-mover: build-mover mover/sbom.cdx.json
	$(call install-command,shardwise-move,mover)

# Both ways install the debug build that interop-mover uses, since an optimised one takes minutes.
test-install-mover:
	rm -rf $(BUILD)/mover
	cargo install --debug --locked --path mover --target-dir $(TARGET) --root $(BUILD)/mover/by-cargo
	$(MAKE) install-mover --assume-old=build-mover RELEASE=$(TARGET)/debug DESTDIR= PREFIX=$(BUILD)/mover/by-make
	$(CHECK_PACKAGES) $(BUILD)/mover/by-make/share
	for way in by-cargo by-make; do \
	    [[ $$($(BUILD)/mover/$$way/bin/shardwise-move --version) == "shardwise-move $(VERSION)" ]]; \
	done
