.PHONY: interop-peers interop-recipes interop-chaos lint-interop lint-without-drop-in
interop: interop-peers interop-recipes interop-chaos
lint: lint-interop lint-without-drop-in

INTEROP := $(TOOLS)/interop
DRIVERS := dev/interop/drivers
JAVA_DRIVERS := $(wildcard $(DRIVERS)/java/*.java)

$(INTEROP)/python/.ready: dev/interop/requirements.txt $(VENV)/.ready
	$(VENV)/bin/pip install --quiet --upgrade --target $(@D) -r $<
	touch $@

$(INTEROP)/jars/.ready: $(DRIVERS)/java/pom.xml
	rm -rf $(@D)
	$(MVN) --file $< $(MVN_DEPENDENCY):copy-dependencies -DoutputDirectory=$(@D)
	touch $@

# Some of Cassandra's jars name others in their manifests, under names that Maven does not give them.
$(INTEROP)/classes/Request.class: $(JAVA_DRIVERS) $(INTEROP)/jars/.ready
	javac -Xlint:all,-path -Werror -cp '$(INTEROP)/jars/*' -d $(@D) $(JAVA_DRIVERS)

$(INTEROP)/libmemcached: $(DRIVERS)/c/libmemcached.c
	mkdir -p $(@D)
	$(CC) -std=c99 -O2 -Wall -Wextra -Wpedantic -Wconversion -Werror $< -lmemcached -lmemcachedutil -o $@

$(INTEROP)/go-peers: $(wildcard $(DRIVERS)/go/*)
	go -C $(DRIVERS)/go build -buildvcs=false -o $@

INTEROP_DRIVERS := $(addprefix $(INTEROP)/,python/.ready classes/Request.class libmemcached go-peers) \
    $(DRIVERS)/node/node_modules/.package-lock.json $(PY_VENV)/.spark

INTEROP_PYTEST = SHARDWISE=$(RELEASE)/shardwise INTEROP_TOOLS=$(INTEROP) PYTHONPATH=$(INTEROP)/python \
    $(PY_BIN)/pytest --quiet

# PEERS=nginx runs only the cases with that word.
interop-peers: build-cli build-python $(INTEROP_DRIVERS)
	$(INTEROP_PYTEST) dev/interop --ignore dev/interop/test_recipes.py --ignore dev/interop/test_chaos.py -k '$(PEERS)'

interop-recipes: build-cli build-node build-python jar-java $(INTEROP_DRIVERS)
	SHARDWISE_JAR=$(JAR) SHARDWISE_PYTHON=$(PY_BIN)/python $(INTEROP_PYTEST) dev/interop/test_recipes.py

# With --noconftest, since the peers' own libraries are not needed.
interop-chaos: build-examples
	PATH="$(RELEASE):$$PATH" EXAMPLES_BUILT=$(EXAMPLES) SHARDWISE_JAR=$(JAR) PYTHONPATH=examples/operator \
	    $(PY_BIN)/pytest --quiet --noconftest -rP dev/interop/test_chaos.py

# The C and Java drivers are compiled with warnings as errors. The C one needs a Debian package, so
# that is left to interop-peers.
lint-interop: $(VENV)/.ready $(INTEROP)/classes/Request.class $(JAVA_FORMAT) $(NODE_TOOLS)
	$(VENV)/bin/mypy --strict --ignore-missing-imports dev/interop/peers dev/interop/chaos
	cd $(DRIVERS)/node && $(BIOME)
	java -jar $(JAVA_FORMAT) --dry-run --set-exit-if-changed $(JAVA_DRIVERS)
	go -C $(DRIVERS)/go vet
	test -z "$$(gofmt -l $(DRIVERS)/go)"

lint-without-drop-in:
	cargo clippy --locked -p shardwise --no-default-features -- -D warnings
