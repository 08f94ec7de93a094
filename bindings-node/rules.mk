.PHONY: build-node test-node lint-node dist-node test-install-node
test: test-node
lint: lint-node
dist: dist-node
test-install: test-install-node

NODE_TOOLS := bindings-node/node_modules/.package-lock.json
NODE_BIN := $(ROOT)/bindings-node/node_modules/.bin
BIOME := $(NODE_BIN)/biome ci --colors=off --error-on-warnings --config-path=$(ROOT)/bindings-node .

# The tools of any folder with a lock file.
%/node_modules/.package-lock.json: %/package-lock.json
	cd $* && npm ci --ignore-scripts
	touch $@

build-node:
	node bindings-node/scripts/build.mjs

test-node: build-node
	cd bindings-node && node --test --test-reporter=spec test/*.test.mjs
	$(DOC_EXAMPLES) js --file example.mjs \
		--run 'mkdir -p node_modules && ln -sfn $(ROOT)/bindings-node node_modules/shardwise && node {}'

lint-node: $(NODE_TOOLS)
	cd bindings-node && $(BIOME)
	$(NODE_BIN)/tsc -p bindings-node

dist-node: build-node bindings-node/sbom.cdx.json
	rm -f $(DIST)/shardwise-*.tgz
	node bindings-node/scripts/pack.mjs $(DIST) $(VERSION) bindings-node/native $(REPOSITORY)

test-install-node: dist-node $(NODE_TOOLS)
	node --test --test-reporter=spec bindings-node/test/install.mjs

$(BUILD)/words/node.tsv: build-node FORCE
	mkdir -p $(@D)
	node bindings-node/examples/route.mjs < $(WORDS) > $@
