.PHONY: test-mover
test: test-mover

# The simulation. SEEDS sets how many random runs it makes; interop-mover has the real servers.
test-mover:
	cargo test --locked -p shardwise-move
