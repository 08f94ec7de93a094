#!/usr/bin/env bash
# Uses the jar as its users do: in an empty folder, with no Rust on the PATH.
# Usage: test-install.sh JAR VERSION MAVEN_REPOSITORY
set -euo pipefail
version=$2 repository=$3
folder=$(mktemp -d)
trap 'rm -rf "$folder" "$repository/io/shardwise"' EXIT
cp "$1" "$folder/shardwise.jar"
mkdir -p "$folder"/{bin,noexec,read-only,shaded,usable}
cp "$(dirname "$0")/examples/Words.java" "$folder"
cp "$(dirname "$0")/examples/shaded-pom.xml" "$folder/shaded/pom.xml"
cd "$folder"

# Rust may share a folder with these, so they get one of their own.
for tool in java javac mvn bash sh cp mkdir dirname expr grep ls mount readlink rm tr uname unshare which; do
  ln -s "$(command -v "$tool")" bin/
done
PATH=$folder/bin

routes() {
  local printed
  printed=$("$@" <<<user:123)
  [[ $printed == $'user:123\t928' ]] || { echo "$* printed: $printed" >&2; exit 1; }
}

# From the class path, and as a module.
java=(java --enable-native-access=ALL-UNNAMED)
javac -cp shardwise.jar Words.java
routes "${java[@]}" -cp shardwise.jar:. Words
routes java --enable-native-access=io.shardwise -p shardwise.jar --add-modules io.shardwise -cp . Words

# From a Maven repository, under the coordinates that the jar itself gives.
mvn --batch-mode --quiet -Dmaven.repo.local="$repository" \
  org.apache.maven.plugins:maven-install-plugin:3.1.4:install-file -Dfile=shardwise.jar
routes "${java[@]}" -cp "$repository/io/shardwise/shardwise/$version/shardwise-$version.jar:." Words

# Shaded into another package, alone and beside the jar itself.
mkdir -p shaded/src/main/java
cp Words.java shaded/src/main/java/
mvn --batch-mode --quiet -Dmaven.repo.local="$repository" -Dshardwise.version="$version" \
  --file shaded/pom.xml package
routes "${java[@]}" -cp shaded/target/shaded-1.jar Words
loaded=$("${java[@]}" -verbose:class -cp shardwise.jar:shaded/target/shaded-1.jar Words <<<user:123)
grep -q 'com.example.shaded.Native ' <<<"$loaded"

# With real noexec and read-only folders. The mounts are private to the one command.
with_mounts() {
  unshare --map-root-user --mount bash -ec '
    mount -t tmpfs -o noexec none noexec
    mount -t tmpfs -o ro none read-only
    exec "$@"' - "${java[@]}" -cp shardwise.jar:. "$@" Words
}
routes with_mounts -Djava.io.tmpdir=noexec -Duser.home=usable
routes with_mounts -Djava.io.tmpdir=read-only -Duser.home=usable
routes with_mounts -Djava.io.tmpdir=noexec -Duser.home=read-only -Dshardwise.tmpdir=usable
refusal=$(with_mounts -Djava.io.tmpdir=noexec -Duser.home=read-only <<<user:123 2>&1) && exit 1
grep -q -- -Dshardwise.tmpdir <<<"$refusal" || { echo "$refusal" >&2; exit 1; }
echo "java: the jar installs and routes"
