.PHONY: bench-go bench-build-go lint-bench-go
bench: bench-go
lint-go: lint-bench-go

GO_BENCH := $(BUILD)/bench/go

bench-build-go: c-library
	$(GO) -C bench/go test -c -o $(GO_BENCH)/bench .
	$(GO) -C bench/go build -o $(GO_BENCH)/report ./report

# Whole rounds rather than -count, so that a busy moment cannot fall on one side alone.
bench-go: bench-build-go
	for round in 1 2 3 4 5; do \
		$(GO_BENCH)/bench -test.bench . -test.benchtime 250ms; \
	done >$(GO_BENCH)/results.txt
	$(GO_BENCH)/report <$(GO_BENCH)/results.txt >$(BUILD)/bench/go.json

lint-bench-go: c-library
	$(GO) -C bench/go vet ./...
