.PHONY: c-library header install-c test-c test-c-valgrind lint-c test-install-c
test: test-c
lint: lint-c
install: install-c
test-install: test-install-c test-c-valgrind

C_BUILD := $(BUILD)/c
C_PREFIX := $(C_BUILD)/prefix
C_WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror
C99 := $(CC) -std=c99 $(C_WARNINGS) -Wstrict-prototypes
CXX11 := $(CXX) -std=c++11 $(C_WARNINGS)
C_SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
C_LINK := -I$(C_PREFIX)/include -L$(C_PREFIX)/lib -lshardwise -Wl,-rpath,$(C_PREFIX)/lib -pthread
C_SUITES := boundary router vectors
C_BUILD_LIBRARIES := cargo build --locked --release -p shardwise-c

install-c: bindings-c/sbom.cdx.json
	$(C_BUILD_LIBRARIES)
	DESTDIR="$(DESTDIR)" bindings-c/install/install.sh $(RELEASE) "$(PREFIX)" $(VERSION)

# The tests and benchmarks of C and Go use an installed copy, as users do.
c-library: bindings-c/sbom.cdx.json
	$(C_BUILD_LIBRARIES)
	DESTDIR= bindings-c/install/install.sh $(RELEASE) $(C_PREFIX) $(VERSION)

header:
	WRITE_HEADER=1 cargo test $(TESTED_CRATES) --test header header_is_current

$(C_BUILD)/vector_data.o: vectors/vectors.json vectors/typed_keys.json bindings-c/tests/vectors_to_c.py \
		$(wildcard bindings-c/tests/*.h) include/shardwise.h
	mkdir -p $(@D)
	$(PYTHON) bindings-c/tests/vectors_to_c.py $< >$(@:.o=.c)
	$(C99) -Wno-overlength-strings -Iinclude -Ibindings-c/tests -c $(@:.o=.c) -o $@

$(C_BUILD)/plain/vectors $(C_BUILD)/sanitized/vectors: $(C_BUILD)/vector_data.o \
		bindings-c/tests/vectors_cluster.c

$(C_BUILD)/plain/%: bindings-c/tests/%.c bindings-c/tests/check.c c-library
	mkdir -p $(@D)
	$(C99) -g -O1 $(filter %.c %.o,$^) $(C_LINK) -o $@

$(C_BUILD)/sanitized/%: bindings-c/tests/%.c bindings-c/tests/check.c c-library
	mkdir -p $(@D)
	$(C99) -g -O1 $(C_SANITIZERS) $(filter %.c %.o,$^) $(C_LINK) -o $@

test-c: $(C_SUITES:%=$(C_BUILD)/sanitized/%) $(C_BUILD)/plain/memory
	cargo test $(TESTED_CRATES) $(call tests_in,bindings-c)
	for suite in $^; do $$suite; done
	$(C99) -g -O1 -Iinclude bindings-c/tests/hosts.c -pthread -ldl -o $(C_BUILD)/plain/hosts
	$(C_BUILD)/plain/hosts $(C_PREFIX)/lib/libshardwise.so
	$(CXX11) bindings-c/examples/route.cpp $(C_LINK) -o $(C_BUILD)/route-cpp
	[[ $$(echo user:123 | $(C_BUILD)/route-cpp) == $$'user:123\t928' ]]
	$(DOC_EXAMPLES) c --file example.c --run '$(C99) $(C_SANITIZERS) {} $(C_LINK) && ./a.out'

# AddressSanitizer sees the library's allocations; Valgrind sees its reads and writes as well.
test-c-valgrind: $(C_SUITES:%=$(C_BUILD)/plain/%)
	for suite in $^; do \
		valgrind --quiet --error-exitcode=1 --leak-check=full \
			--suppressions=bindings-c/tests/valgrind.supp $$suite --no-checksums; \
	done

lint-c: $(VENV)/.ready
	$(C99) -fsyntax-only -Iinclude bindings-c/tests/*.c bindings-c/examples/*.c
	$(CXX11) -fsyntax-only -Iinclude bindings-c/examples/*.cpp
	$(VENV)/bin/mypy --strict bindings-c/tests/vectors_to_c.py

test-install-c:
	bindings-c/tests/install.sh $(VERSION)

$(BUILD)/words/c.tsv: c-library FORCE
	mkdir -p $(@D)
	$(C99) -O2 bindings-c/examples/route.c $(C_LINK) -o $(C_BUILD)/route
	$(C_BUILD)/route <$(WORDS) >$@
