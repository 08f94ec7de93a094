.PHONY: bench-go bench-calls-go bench-go-packed bench-build-go lint-bench-go
bench: bench-go
lint-go: lint-bench-go

GO_BENCH := $(BUILD)/bench/go

bench-build-go: c-library
	$(GO) -C dev/bench/go test -c -o $(GO_BENCH)/bench .
	$(GO) -C dev/bench/go build -o $(GO_BENCH)/report ./report
	$(GO) -C dev/bench/go build -o $(GO_BENCH)/calls ./calls

bench-calls-go: bench-build-go $(BENCH_KEYS)/integers
	$(GO_BENCH)/calls >$(BUILD)/bench/go-calls.json

# The keys of BenchmarkScale would burden the collector for the others, so it runs apart.
bench-go: bench-calls-go
	for round in $$(seq $(BENCH_ROUNDS)); do \
		$(GO_BENCH)/bench -test.bench . -test.skip Scale -test.benchtime 100ms; \
		$(GO_BENCH)/bench -test.bench Scale -test.benchtime 100ms; \
	done >$(GO_BENCH)/results.txt
	$(GO_BENCH)/report <$(GO_BENCH)/results.txt >$(BUILD)/bench/go.json

# The module that `make dist-all` has written, beside the same peer.
bench-go-packed:
	mkdir -p $(GO_BENCH)
	sed 's|../../../bindings-go|$(DIST)/all/go|' dev/bench/go/go.mod >$(GO_BENCH)/packed.mod
	cp dev/bench/go/go.sum $(GO_BENCH)/packed.sum
	for round in $$(seq $(BENCH_ROUNDS)); do \
		go -C dev/bench/go test -modfile $(GO_BENCH)/packed.mod -bench Jump/1024 -benchtime 100ms; \
	done

lint-bench-go: c-library
	$(GO) -C dev/bench/go vet ./...
