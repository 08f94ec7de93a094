.PHONY: bench-c bench-calls-c bench-build-c
bench: bench-c

# CI builds this for its warnings; `make lint` cannot, as it needs no Debian package.
bench-build-c: c-library
	mkdir -p $(BUILD)/bench
	$(CXX) -std=c++17 -O3 $(C_WARNINGS) dev/bench/c/{bench,count_allocations}.cpp $(C_LINK) -lbenchmark -o $(C_BUILD)/bench
	$(CXX) -std=c++17 -O3 $(C_WARNINGS) dev/bench/c/every_call.cpp $(C_LINK) -o $(C_BUILD)/every-call

bench-calls-c: bench-build-c $(BENCH_KEYS)/integers
	$(C_BUILD)/every-call >$(BUILD)/bench/c-calls.json

bench-c: bench-calls-c
	$(C_BUILD)/bench >$(BUILD)/bench/c.json
