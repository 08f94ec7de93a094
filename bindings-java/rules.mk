.PHONY: native-java versions-java jar-java test-java lint-java javadoc-java dist-java test-install-java
test: test-java
lint: lint-java
dist: dist-java
test-install: test-install-java

# Maven and javac end before the JVM's optimising compiler would pay for itself.
SHORT_LIVED_JVM := -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
export MAVEN_OPTS += $(SHORT_LIVED_JVM)
MVN := mvn --batch-mode --quiet -Dmaven.repo.local=$(TOOLS)/m2
MVN_JAVA := $(MVN) --file bindings-java/pom.xml -Drevision=$(VERSION) \
    $(if $(REPOSITORY),-Drepository=$(REPOSITORY) -Daddress.handling=interpolate)
MVN_DEPENDENCY := org.apache.maven.plugins:maven-dependency-plugin:3.8.1
JAR := $(ROOT)/bindings-java/target/shardwise-$(VERSION).jar
JAVA_WITH_JAR := java --enable-native-access=ALL-UNNAMED -cp $(JAR)
JAVAC_STRICT := javac $(addprefix -J,$(SHORT_LIVED_JVM)) --release 17 -encoding UTF-8 -Xlint:all -Werror
JAR_OF := jar --create --date=2000-01-01T00:00:00Z --file
JAVA_FORMAT_VERSION := 1.28.0
JAVA_FORMAT := $(TOOLS)/google-java-format-$(JAVA_FORMAT_VERSION)-all-deps.jar

# A JDK of version 22 or later. Without one, the jar is built with JNI alone, and the tests fail.
NEWER_JDK ?= $(patsubst %/release,%,$(lastword \
    $(shell grep -ls '^JAVA_VERSION="\(2[2-9]\|[3-9][0-9]\)' /usr/lib/jvm/*/release $(wildcard $(JAVA_HOME)/release))))
JAVA_SOURCES := bindings-java/src/main/java/io/shardwise

JNI_HOST = $(shell rustc --print host-tuple | sed 's/-windows-.*/-windows/')
JNI_FOLDER = $(BUILD)/java/native/$(JNI_HOST)
JNI_FILE = $(shell rustc --print file-names --crate-type cdylib --crate-name shardwise_jni - </dev/null)

native-java:
	cargo build --locked --release -p shardwise-jni
	mkdir -p $(JNI_FOLDER)
	cp $(RELEASE)/$(JNI_FILE) $(JNI_FOLDER)/

# Each newer class is compiled with the sources that it refers to, and only it goes into the jar.
versions-java:
	rm -rf $(BUILD)/java/versions
	$(JAVAC_STRICT) -d $(BUILD)/java/17 bindings-java/src/main/java17/io/shardwise/*.java \
	    $(JAVA_SOURCES)/{ErrorCode,Shardwise*Exception}.java
	mkdir -p $(BUILD)/java/versions/17/io/shardwise
	cp $(BUILD)/java/17/io/shardwise/{*Preference,*Failure}.class $(BUILD)/java/versions/17/io/shardwise
ifneq ($(NEWER_JDK),)
	$(NEWER_JDK)/bin/javac --release 22 -encoding UTF-8 -Xlint:all -Werror -d $(BUILD)/java/22 \
	    bindings-java/src/main/java22/io/shardwise/*.java $$(ls $(JAVA_SOURCES)/*.java | grep -v Crossing)
	mkdir -p $(BUILD)/java/versions/22/io/shardwise
	cp $(BUILD)/java/22/io/shardwise/Crossing.class $(BUILD)/java/versions/22/io/shardwise
endif

jar-java: native-java versions-java bindings-java/sbom.cdx.json
	$(MVN_JAVA) -Dmaven.test.skip package

test-java: jar-java
	$(MVN_JAVA) test -DexcludedGroups=jar
	$(MVN_JAVA) surefire:test -Dtested.classes=$(JAR) \
	    -Djvm=$(or $(NEWER_JDK),$(error set NEWER_JDK to a JDK of version 22 or later))/bin/java
	$(DOC_EXAMPLES) java --file Example.java --run '$(JAVA_WITH_JAR) {}'

$(JAVA_FORMAT):
	$(MVN) $(MVN_DEPENDENCY):copy -DoutputDirectory=$(TOOLS) \
	    -Dartifact=com.google.googlejavaformat:google-java-format:$(JAVA_FORMAT_VERSION):jar:all-deps

# The pom compiles with -Xlint:all -Werror.
lint-java: $(JAVA_FORMAT) javadoc-java
	find bindings-java/src bindings-java/examples dev/bench/java -name '*.java' \
	    -exec java -jar $(JAVA_FORMAT) --dry-run --set-exit-if-changed {} +
	$(MVN_JAVA) test-compile
	$(JAVAC_STRICT) -cp bindings-java/target/classes -d $(BUILD)/java/examples bindings-java/examples/*.java

# Overloads refer to one full comment, so tags may be missing.
javadoc-java:
	rm -rf $(BUILD)/java/javadoc
	javadoc -quiet -notimestamp -noindex -encoding UTF-8 -Xdoclint:all,-missing -Werror -d $(BUILD)/java/javadoc \
	    --source-path bindings-java/src/main/java --module io.shardwise

# What a Maven repository wants beside the jar. The date is the pom's outputTimestamp.
$(BUILD)/java/maven: jar-java javadoc-java FORCE
	rm -rf $@ && mkdir -p $@
	cp bindings-java/target/.flattened-pom.xml $@/shardwise-$(VERSION).pom
	$(JAR_OF) $@/shardwise-$(VERSION)-sources.jar -C bindings-java/src/main/java . LICENSE
	$(JAR_OF) $@/shardwise-$(VERSION)-javadoc.jar -C $(BUILD)/java/javadoc . LICENSE

dist-java: $(BUILD)/java/maven
	rm -rf $(DIST)/maven && mkdir -p $(DIST)
	cp -R $(JAR) $< $(DIST)/

test-install-java: dist-java
	bindings-java/test-install.sh $(DIST)/$(notdir $(JAR)) $(VERSION) $(TOOLS)/m2

$(BUILD)/words/java.tsv: jar-java FORCE
	mkdir -p $(@D)
	$(JAVA_WITH_JAR) bindings-java/examples/Words.java <$(WORDS) >$@
