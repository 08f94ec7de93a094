.PHONY: build-examples lint-examples
lint: lint-examples

EXAMPLES := $(TOOLS)/examples
EXAMPLE_NODE_MODULES := examples/postgres/node_modules/.package-lock.json
EXAMPLE_JAVAC = $(JAVAC_STRICT) -Xlint:-classfile,-path -proc:none -d $(EXAMPLES)/classes examples/redis/java/Service.java

$(EXAMPLES)/.python: examples/requirements.txt $(TOOLS)/python/.ready
	$(PY_INSTALL) -r $<
	mkdir -p $(@D)
	touch $@

$(EXAMPLES)/jars/.ready: examples/redis/java/pom.xml
	rm -rf $(@D)
	$(MVN) --file $< $(MVN_DEPENDENCY):copy-dependencies -DoutputDirectory=$(@D)
	touch $@

build-examples: build-cli build-python build-node jar-java c-library \
		$(EXAMPLES)/.python $(EXAMPLES)/jars/.ready $(EXAMPLE_NODE_MODULES)
	$(EXAMPLE_JAVAC) -cp '$(JAR):$(EXAMPLES)/jars/*'
	$(GO) -C examples/redis/go build -buildvcs=false -o $(EXAMPLES)/go-service

lint-examples: lint-java c-library $(EXAMPLES)/.python $(EXAMPLES)/jars/.ready $(EXAMPLE_NODE_MODULES) \
		bindings-node/node_modules/.package-lock.json
	MYPYPATH=bindings-python/python $(PY_BIN)/mypy --strict examples/postgres examples/operator
	cd examples/postgres && $(BIOME) && $(NODE_BIN)/tsc
	java -jar $(JAVA_FORMAT) --dry-run --set-exit-if-changed examples/redis/java/Service.java
	$(EXAMPLE_JAVAC) -cp 'bindings-java/target/classes:$(EXAMPLES)/jars/*'
	diff <(gofmt -d examples) /dev/null
	$(GO) -C examples/redis/go vet
