# The order of CI's steps. Those that do not wait for each other run side by side.

# The targets that the folders' rules.mk add to one of the Makefile's, so that none can be left out.
parts = $(shell make --print-data-base --question FORCE | sed -n 's/^$1: //p')

# The packages are built once. Later steps use them as they are, and may do so at the same time.
PACKAGES := build-cli c-library build-node build-python jar-java javadoc-java $(CURDIR)/build/java/maven \
    dist $(call parts,dist)
BUILT = $(addprefix --assume-old=,$(PACKAGES) go-module build-platforms)

TESTS := $(call parts,test) $(call parts,test-install) test-words bench-build-c
# These start servers, some on fixed ports, so they take turns.
SERVERS := $(call parts,interop)
# These need only Cargo.
EARLY := $(filter test-mover test-rust,$(TESTS))

.PHONY: all packages go-module build-platforms lint servers platform-tools test-platforms $(TESTS)
all: packages build-platforms lint servers platform-tools test-platforms $(TESTS)

packages:
	@.ci/step dist build-cli c-library

go-module:
	@.ci/step $@

# It takes the processor time that the other steps leave idle.
build-platforms: go-module
	@nice .ci/step $@ --assume-old=go-module QUICK_CROSS=1

# It installs the tools that the tests share, which two steps must not do at once.
lint: packages go-module
	@.ci/step $@ $(BUILT)

servers: lint
	@$(foreach step,$(SERVERS),.ci/step $(step) $(BUILT);)

platform-tools: packages
	@.ci/step $@

test-platforms: lint build-platforms platform-tools
	@.ci/step $@ $(BUILT)

$(TESTS):
	@.ci/step $@ $(BUILT)

$(filter-out $(EARLY),$(TESTS)): lint
# Each pair writes the same files.
test-c-valgrind: test-c
test-install-java: test-java
servers: test-mover
test-install-mover: servers
