# Each STORE/LANGUAGE folder is one service. These rules find them all.
.PHONY: build-examples lint-examples
lint: lint-examples

EXAMPLES := $(TOOLS)/examples
example_stores = $(patsubst examples/%/$(1),%,$(wildcard examples/*/$(1)))
EXAMPLE_LIBRARIES := $(EXAMPLES)/.python \
    $(patsubst %,$(EXAMPLES)/%/jars/.ready,$(call example_stores,java)) \
    $(patsubst %,examples/%/node/node_modules/.package-lock.json,$(call example_stores,node))

# Compiles each Java service against the Shardwise classes at $(1).
example_javac = for store in $(call example_stores,java); do \
    $(JAVAC_STRICT) -Xlint:-classfile,-path -proc:none -d $(EXAMPLES)/$$store/classes \
    -cp "$(1):$(EXAMPLES)/$$store/jars/*" examples/$$store/java/*.java; done

$(EXAMPLES)/.python: $(wildcard examples/*/python/requirements.txt) $(TOOLS)/python/.ready
	$(PY_INSTALL) $(addprefix -r ,$(filter %.txt,$^))
	mkdir -p $(@D)
	touch $@

$(EXAMPLES)/%/jars/.ready: examples/%/java/pom.xml
	rm -rf $(@D)
	$(MVN) --file $< $(MVN_DEPENDENCY):copy-dependencies -DoutputDirectory=$(@D)
	touch $@

build-examples: build-cli build-python build-node jar-java c-library $(EXAMPLE_LIBRARIES)
	$(call example_javac,$(JAR))
	for store in $(call example_stores,go); do \
	    $(GO) -C examples/$$store/go build -buildvcs=false -o $(EXAMPLES)/$$store/go-service; done

lint-examples: lint-java c-library $(EXAMPLE_LIBRARIES) bindings-node/node_modules/.package-lock.json
	for folder in examples/*/python; do MYPYPATH=bindings-python/python $(PY_BIN)/mypy --strict $$folder; done
	for folder in examples/*/node; do (cd $$folder && $(BIOME) && $(NODE_BIN)/tsc); done
	java -jar $(JAVA_FORMAT) --dry-run --set-exit-if-changed examples/*/java/*.java
	$(call example_javac,bindings-java/target/classes)
	diff <(gofmt -d examples) /dev/null
	for folder in examples/*/go; do $(GO) -C $$folder vet; done
