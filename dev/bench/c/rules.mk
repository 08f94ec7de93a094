.PHONY: bench-c bench-build-c
bench: bench-c

# CI builds this for its warnings; `make lint` cannot, as it needs no Debian package.
bench-build-c: c-library
	mkdir -p $(BUILD)/bench
	$(CXX) -std=c++17 -O3 $(C_WARNINGS) dev/bench/c/*.cpp $(C_LINK) -lbenchmark -o $(C_BUILD)/bench

bench-c: bench-build-c
	$(C_BUILD)/bench >$(BUILD)/bench/c.json
