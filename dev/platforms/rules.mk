# Every platform's packages, built on x86-64 Debian. No other target needs these tools.
.PHONY: build-platforms go-module dist-all go-tag platform-tools test-platforms lint-platforms lint-go-module
lint: lint-platforms
lint-go: lint-go-module

ALL := $(DIST)/all
CROSS := $(TOOLS)/cross
# Apart from TARGET, so that these builds can go on beside others.
CROSS_TARGET := $(TARGET)/cross
CROSS_STAGE := $(BUILD)/platforms/stage
CROSS_TARGETS = $(shell $(PYTHON) dev/platforms/targets.py)
WASM := wasm32-unknown-unknown
WASM2GO := $(TOOLS)/wasm2go/v0.4.22/wasm2go
GO_MODULE := $(BUILD)/platforms/go
WITH_RUST := PATH="$(CROSS)/bin:$$PATH" CARGO_TARGET_DIR=$(CROSS_TARGET) \
	CARGO_ZIGBUILD_CACHE_DIR=$(CROSS)/cache ZIG_GLOBAL_CACHE_DIR=$(CROSS)/cache \
	dev/platforms/with-rust.sh $(TOOLS)/debian-rust
RUNTIMES := dev/platforms/javascript/node_modules/.package-lock.json

$(CROSS)/.ready: dev/platforms/requirements.txt dev/tools/requirements.txt
	$(PYTHON) -m venv $(CROSS)
	$(CROSS)/bin/pip install $(PIP_FLAGS) -r $< -c dev/tools/requirements.txt
	touch $@

$(WASM2GO):
	GOBIN=$(@D) go install github.com/ncruces/wasm2go@$(notdir $(@D))

$(TOOLS)/arm64/.ready:
	dev/platforms/unpack-debian.sh arm64 $(@D) musl nodejs openjdk-17-jre-headless python3
	touch $@

# Not installed: where musl's loader is, Spark's Snappy takes the system for Alpine.
$(TOOLS)/musl/.ready:
	dev/platforms/unpack-debian.sh amd64 $(@D) musl
	touch $@

$(CROSS)/junit/.ready: dev/platforms/pom.xml
	rm -rf $(@D)
	$(MVN) --file $< $(MVN_DEPENDENCY):copy-dependencies -DoutputDirectory=$(@D)
	touch $@

# Each is a folder of conda-forge's packages, in a version that Debian lacks.
CONDA := $(TOOLS)/conda
CONDA_java11 := openjdk=11
CONDA_node26 := nodejs=26
CONDA_python3.10 := python=3.10 pip
CONDA_python3.14t := python-freethreading=3.14 pip
CONDA_RUNTIMES := $(patsubst %,$(CONDA)/%/.ready,java11 node26 python3.10 python3.14t)

$(CONDA)/%/.ready:
	micromamba create --yes --quiet --root-prefix $(CONDA)/cache --prefix $(@D) --override-channels -c conda-forge $(CONDA_$*)
	$(if $(filter pip,$(CONDA_$*)),$(@D)/bin/python -m pip install $(PIP_FLAGS) pytest -c dev/tools/requirements.txt)
	touch $@

ZIG_BUILD := cargo-zigbuild build --locked --release --config dev/platforms/cargo.toml
# Cargo gives all the crates of one build the same features of the core, so these and the mover are three builds.
WITH_ANALYSIS := -p shardwise-cli -p shardwise-python --lib --bins
WITHOUT_ANALYSIS := -p shardwise-c -p shardwise-jni -p shardwise-node -p shardwise-vectors --test vectors
# CI's packages are only tested. It optimises less, and compiles each platform's core once.
ifdef QUICK_CROSS
ZIG_BUILD += --config dev/platforms/quick.toml
WITH_ANALYSIS += $(WITHOUT_ANALYSIS) -p shardwise-move
endif
ZIG_BUILD_ALL = $(WITH_RUST) "$(subst .2.17,,$(CROSS_TARGETS))" $(ZIG_BUILD) $(CROSS_TARGETS:%=--target=%)

# The stable ABI leaves out these two Pythons.
OWN_ABIS := $(patsubst %,$(BUILD)/platforms/python/%.so,cp310 cp314t)

$(BUILD)/platforms/python/%.so: dev/platforms/pyo3-%.txt Cargo.lock $(shell find core/src bindings-python/src -type f) $(CROSS)/.ready
	PYO3_CONFIG_FILE=$(abspath $<) $(WITH_RUST) x86_64-unknown-linux-gnu $(ZIG_BUILD) $(WITH_ANALYSIS) --target=$(firstword $(CROSS_TARGETS))
	install -D $(CROSS_TARGET)/x86_64-unknown-linux-gnu/release/libshardwise_python.so $@

build-platforms: $(OWN_ABIS)
	$(ZIG_BUILD_ALL) $(WITH_ANALYSIS) --features pyo3/abi3-py311
ifndef QUICK_CROSS
	$(ZIG_BUILD_ALL) $(WITHOUT_ANALYSIS) --lib
	$(ZIG_BUILD_ALL) -p shardwise-move
endif

# This builds Node's WebAssembly too, which shares its build of the core.
go-module: $(WASM2GO) bindings-c/sbom.cdx.json
	$(WITH_RUST) $(WASM) cargo build --locked --release --target $(WASM) -p shardwise-c -p shardwise-node
	bindings-go/pack.sh $(WASM2GO) $(CROSS_TARGET)/$(WASM)/release/shardwise_c.wasm $(GO_MODULE)

dist-all: $(BUILD)/java/maven build-platforms go-module $(addsuffix /sbom.cdx.json,bindings-node bindings-python cli mover)
	rm -rf $(ALL) $(CROSS_STAGE)
	mkdir -p $(ALL) $(CROSS_STAGE)/wheel
	cd bindings-python && $(CROSS)/bin/maturin pep517 write-dist-info --metadata-directory $(CROSS_STAGE)/wheel
	cd bindings-python && $(CROSS)/bin/maturin sdist --out $(ALL)
	$(CROSS)/bin/python dev/platforms/pack.py $(VERSION) $(CROSS_TARGET) $(CROSS_STAGE) $(ALL) $(OWN_ABIS)
	cp $(CROSS_TARGET)/$(WASM)/release/shardwise_node.wasm $(CROSS_STAGE)/node/shardwise.wasm
	node bindings-node/scripts/pack.mjs $(ALL) $(VERSION) $(CROSS_STAGE)/node $(REPOSITORY)
	$(MVN_JAVA) -Dmaven.test.skip -Dnative.folder=$(CROSS_STAGE)/java -Doutput.folder=$(CROSS_STAGE)/jar package
	cp -R $(CROSS_STAGE)/jar/shardwise-$(VERSION).jar $< $(ALL)/
	cp -R $(GO_MODULE) $(ALL)/go
	$(CHECK_PACKAGES) $(ALL)/shardwise-* $(ALL)/maven/*.jar $(ALL)/go

# After dist-all.
go-tag:
	bindings-go/tag.sh $(ALL)/go "$(REPOSITORY)" $(VERSION)

platform-tools: $(TOOLS)/arm64/.ready $(TOOLS)/musl/.ready $(CROSS)/junit/.ready $(RUNTIMES) $(CONDA_RUNTIMES)

# ONLY=windows runs only the tests with that word.
test-platforms: dist-all platform-tools
	CROSS_TARGET=$(CROSS_TARGET) NEWER_JDK=$(NEWER_JDK) ZIG_GLOBAL_CACHE_DIR=$(CROSS)/cache \
		$(CROSS)/bin/pytest --quiet --numprocesses auto --dist worksteal dev/platforms -k '$(ONLY)'

lint-platforms: $(VENV)/.ready $(NODE_TOOLS)
	$(VENV)/bin/mypy --strict dev/platforms/pack.py dev/platforms/targets.py
	cd dev/platforms/javascript && $(BIOME)

# bindings-go/_translated/ compiles only in the packed module. internal/wasm is wasm2go's output.
# The flags are those of test_go.py, so that it is compiled once for both.
lint-go-module: go-module
	CGO_ENABLED=0 GOGC=400 go -C $(GO_MODULE) vet -trimpath -gcflags=shardwise/...=-dwarf=false . ./internal/native
