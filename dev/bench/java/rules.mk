.PHONY: bench-java bench-calls-java bench-build-java lint-bench-java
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

# -Xbatch makes a call wait for its compiler, so that a fixed count of calls warms it up.
bench-calls-java: bench-build-java $(BENCH_KEYS)/integers
	java -Xbatch -Xms1500m -Xmx1500m -XX:+AlwaysPreTouch --enable-native-access=ALL-UNNAMED \
	    -cp '$(JMH_PATH):$(JAR)' io.shardwise.EveryCall $(BUILD)/bench/java-calls.json

bench-java: bench-build-java bench-calls-java
	java -cp '$(JMH_PATH):$(JAR)' io.shardwise.Report $(BUILD)/bench/java.json
	$(NEWER_JDK)/bin/java --enable-native-access=ALL-UNNAMED -cp '$(JMH_PATH):$(JAR)' \
	    io.shardwise.Report $(BUILD)/bench/java-newer.json --strings

# lint-java checks the format of these files too, and compiles the classes that they need.
lint-bench-java: lint-java $(JMH_LIBRARIES)/.ready
	$(JAVAC_STRICT) -proc:none -cp '$(JMH_LIBRARIES)/*:bindings-java/target/classes' \
	    -d $(BUILD)/java/bench-lint dev/bench/java/src/io/shardwise/*.java
