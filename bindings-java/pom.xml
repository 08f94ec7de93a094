<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.shardwise</groupId>
  <artifactId>shardwise</artifactId>
  <version>${revision}</version>
  <name>Shardwise</name>
  <description>Consistent hashing that gives the same shard in every language</description>
  <licenses>
    <license>
      <name>MIT</name>
      <url>https://spdx.org/licenses/MIT.html</url>
    </license>
  </licenses>
  <developers>
    <developer>
      <name>The Shardwise authors</name>
    </developer>
  </developers>
  <url>${repository}</url>
  <scm>
    <url>${repository}</url>
    <connection>scm:git:${repository}</connection>
  </scm>

  <properties>
    <!-- rules.mk passes the version of Cargo.toml, and builds the native library first. -->
    <revision>0-SNAPSHOT</revision>
    <!-- The published pom has an address only if rules.mk passes a repository. -->
    <address.handling>remove</address.handling>
    <!-- A folder for each platform's library. -->
    <native.folder>../build/java/native</native.folder>
    <!-- rules.mk compiles src/main/java17 and java22 into this. -->
    <versions.folder>../build/java/versions</versions.folder>
    <!-- The tests run again on the jar, since only a jar has versions. -->
    <tested.classes>${project.build.outputDirectory}</tested.classes>
    <output.folder>${project.basedir}/target</output.folder>
    <maven.compiler.release>11</maven.compiler.release>
    <maven.compiler.testRelease>17</maven.compiler.testRelease>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <project.build.outputTimestamp>2000-01-01T00:00:00Z</project.build.outputTimestamp>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <version>6.1.3</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.google.code.gson</groupId>
      <artifactId>gson</artifactId>
      <version>2.15.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <directory>${output.folder}</directory>
    <resources>
      <resource>
        <directory>${native.folder}</directory>
        <targetPath>io/shardwise/native</targetPath>
      </resource>
      <resource>
        <directory>${versions.folder}</directory>
        <targetPath>META-INF/versions</targetPath>
      </resource>
      <resource>
        <directory>..</directory>
        <includes>
          <include>LICENSE</include>
        </includes>
        <targetPath>META-INF</targetPath>
      </resource>
      <resource>
        <directory>.</directory>
        <includes>
          <include>THIRD-PARTY-LICENSES.txt</include>
          <include>sbom.cdx.json</include>
        </includes>
        <targetPath>META-INF</targetPath>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.1</version>
        <configuration>
          <compilerArgs>
            <arg>-Xlint:all</arg>
            <arg>-Werror</arg>
          </compilerArgs>
          <useModulePath>false</useModulePath>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.4</version>
        <configuration>
          <argLine>-Xcheck:jni --enable-native-access=ALL-UNNAMED</argLine>
          <useModulePath>false</useModulePath>
          <classesDirectory>${tested.classes}</classesDirectory>
          <failIfNoTests>true</failIfNoTests>
          <systemPropertyVariables>
            <expected.version>${project.version}</expected.version>
          </systemPropertyVariables>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <version>3.4.2</version>
        <configuration>
          <archive>
            <manifestEntries>
              <Multi-Release>true</Multi-Release>
            </manifestEntries>
          </archive>
        </configuration>
      </plugin>
      <!-- The pom inside the jar gets the real version, which install:install-file reads. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
        <version>1.8.0</version>
        <configuration>
          <flattenMode>oss</flattenMode>
          <pomElements>
            <url>${address.handling}</url>
            <scm>${address.handling}</scm>
          </pomElements>
          <outputDirectory>${project.build.directory}</outputDirectory>
        </configuration>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>flatten</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
