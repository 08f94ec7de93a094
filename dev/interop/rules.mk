.PHONY: interop-peers interop-recipes interop-mover lint-interop lint-without-drop-in
interop: interop-peers interop-recipes interop-mover
lint: lint-interop lint-without-drop-in

INTEROP := $(TOOLS)/interop
DRIVERS := dev/interop/drivers
JAVA_DRIVERS := $(wildcard $(DRIVERS)/java/*.java)

$(INTEROP)/python/.ready: dev/interop/requirements.txt $(VENV)/.ready
	$(VENV)/bin/pip install $(PIP_FLAGS) --upgrade --target $(@D) -r $<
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
	$(INTEROP_PYTEST) dev/interop --ignore dev/interop/test_recipes.py --ignore dev/interop/mover -k '$(PEERS)'

interop-recipes: build-cli build-node build-python jar-java $(INTEROP_DRIVERS)
	SHARDWISE_JAR=$(JAR) SHARDWISE_PYTHON=$(PY_BIN)/python $(INTEROP_PYTEST) dev/interop/test_recipes.py

CONDA_postgres13 := postgresql=13
CONDA_postgres18 := postgresql=18
CONDA_valkey := valkey-server=9
MOVER_SERVERS := $(patsubst %,$(TOOLS)/conda/%/.ready,postgres13 postgres18 valkey)

# MOVES=sequence runs only the tests with that word. Only a debug build of the mover freezes at named
# steps. The tests run a copy of it, since another target may relink the original meanwhile.
interop-mover: build-examples $(INTEROP)/python/.ready $(MOVER_SERVERS)
	cargo build --locked -p shardwise-move
	install -D $(TARGET)/debug/shardwise-move $(BUILD)/interop/shardwise-move
	SHARDWISE=$(RELEASE)/shardwise SHARDWISE_MOVE=$(BUILD)/interop/shardwise-move SHARDWISE_JAR=$(JAR) \
	    SHARDWISE_TOOLS=$(TOOLS) $(PY_BIN)/pytest --quiet --confcutdir dev/interop/mover dev/interop/mover -k '$(MOVES)'

# The C and Java drivers are compiled with warnings as errors. The C one needs a Debian package, so
# that is left to interop-peers.
lint-interop: $(VENV)/.ready $(INTEROP)/classes/Request.class $(JAVA_FORMAT) $(NODE_TOOLS)
	$(VENV)/bin/mypy --strict --ignore-missing-imports dev/interop/peers dev/interop/mover/harness
	cd $(DRIVERS)/node && $(BIOME)
	java -jar $(JAVA_FORMAT) --dry-run --set-exit-if-changed $(JAVA_DRIVERS)
	go -C $(DRIVERS)/go vet
	test -z "$$(gofmt -l $(DRIVERS)/go)"

lint-without-drop-in:
	cargo clippy --locked -p shardwise --no-default-features -- -D warnings
