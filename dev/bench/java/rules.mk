.PHONY: bench-java bench-build-java lint-bench-java
bench: bench-java
lint: lint-bench-java

JMH_LIBRARIES := $(TOOLS)/jmh
JMH_CLASSES := $(BUILD)/java/bench
JMH_PATH := $(JMH_LIBRARIES)/*:$(JMH_CLASSES)

$(JMH_LIBRARIES)/.ready: dev/bench/java/pom.xml
	rm -rf $(JMH_LIBRARIES)
	$(MVN) --file $< $(MVN_DEPENDENCY):copy-dependencies -DoutputDirectory=$(JMH_LIBRARIES)
	touch $@

bench-build-java: jar-java $(JMH_LIBRARIES)/.ready
	rm -rf $(JMH_CLASSES)
	javac -processor org.openjdk.jmh.generators.BenchmarkProcessor \
	    -cp '$(JMH_PATH):$(JAR)' -d $(JMH_CLASSES) dev/bench/java/src/io/shardwise/*.java

bench-java: bench-build-java
	mkdir -p $(BUILD)/bench
	java -cp '$(JMH_PATH):$(JAR)' io.shardwise.Report $(BUILD)/bench/java.json
	$(NEWER_JDK)/bin/java --enable-native-access=ALL-UNNAMED -cp '$(JMH_PATH):$(JAR)' \
	    io.shardwise.Report $(BUILD)/bench/java-newer.json --strings

# lint-java checks the format of these files too, and compiles the classes that they need.
lint-bench-java: lint-java $(JMH_LIBRARIES)/.ready
	$(JAVAC_STRICT) -proc:none -cp '$(JMH_LIBRARIES)/*:bindings-java/target/classes' \
	    -d $(BUILD)/java/bench-lint dev/bench/java/src/io/shardwise/*.java
