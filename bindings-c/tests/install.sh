#!/usr/bin/env bash
# Builds the examples outside the checkout, in each way that docs/languages/c.md gives.
# Usage: install.sh VERSION, from the repository's root.
set -euo pipefail
trap 'echo "install.sh: line $LINENO failed" >&2' ERR

version=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
make --silent install-c PREFIX="$work/prefix"
make --silent install-c PREFIX=/opt/shardwise DESTDIR="$work/stage"
cp -R bindings-c/examples "$work/source"
cd "$work"
unset LD_LIBRARY_PATH
export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig

passed=0
routes() {
    [[ $(echo user:123 | "$1") == $'user:123\t928' ]] || { echo "$1 did not print 928"; exit 1; }
    passed=$((passed + 1))
}

[[ $(pkg-config --modversion shardwise) == "$version" ]]
cc source/route.c $(pkg-config --cflags --libs shardwise) -o shared
routes ./shared
[[ $(readelf -d shared) == *"[libshardwise.so.${version%%.*}]"* ]]
cc source/route.c $(pkg-config --cflags --libs shardwise-static) -o archive
cc -static source/route.c $(pkg-config --static --cflags --libs shardwise) -o wholly-static

# A staged tree names its final prefix, and CMake finds it wherever it lies.
grep -qx prefix=/opt/shardwise stage/opt/shardwise/lib/pkgconfig/shardwise.pc
cmake -S source -B cmake -DCMAKE_PREFIX_PATH="$work/stage/opt/shardwise" >/dev/null
cmake --build cmake >/dev/null
routes cmake/route-c

rm -r prefix stage
routes ./archive
routes ./wholly-static
routes cmake/route-cpp
echo "$passed passed, 0 failed"
