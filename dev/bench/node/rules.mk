.PHONY: bench-node bench-calls-node bench-build-node lint-bench-node
bench: bench-node
lint-node: lint-bench-node

NODE_PEERS := dev/bench/node/node_modules/.package-lock.json

bench-build-node: build-node $(NODE_PEERS)

bench-calls-node: bench-build-node $(BENCH_KEYS)/integers
	node dev/bench/node/every-call.mjs > $(BUILD)/bench/node-calls.json

bench-node: bench-build-node bench-calls-node
	mkdir -p $(BUILD)/bench
	node dev/bench/node/main.mjs > $(BUILD)/bench/node.json

lint-bench-node: bindings-node/node_modules/.package-lock.json $(NODE_PEERS)
	cd dev/bench/node && $(BIOME)
	$(NODE_BIN)/tsc -p dev/bench/node
