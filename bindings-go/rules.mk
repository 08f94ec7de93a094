.PHONY: test-go lint-go test-install-go
test: test-go
lint: lint-go
test-install: test-install-go

# Go's build cache does not see the header change; its checksum among the flags makes it.
GO = PKG_CONFIG_PATH=$(C_PREFIX)/lib/pkgconfig \
	CGO_CPPFLAGS=-DHEADER_SUM=$(firstword $(shell cksum include/shardwise.h)) go

test-go: c-library
	$(GO) -C bindings-go test -count=1 -timeout 30m ./...
	GOEXPERIMENT=cgocheck2 $(GO) -C bindings-go test -count=1 -timeout 30m -race -short .
	$(DOC_EXAMPLES) go --file main.go --run '$(GO) -C $(ROOT)/bindings-go run {}'

lint-go: c-library
	diff <(gofmt -d bindings-go dev/bench/go) /dev/null
	$(GO) -C bindings-go vet ./...

test-install-go:
	bindings-go/install_test.sh

$(BUILD)/words/go.tsv: c-library FORCE
	mkdir -p $(@D)
	$(GO) -C bindings-go run ./examples/route <$(WORDS) >$@
