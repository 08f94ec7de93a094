#!/usr/bin/env bash
# Builds each language's native part for this machine and runs the vectors on it. What passes goes
# to build/platform/, laid out like the checkout, for the release workflow to collect.
# Usage: build-platform.sh RUST_TARGET. It does without make, which Windows lacks.
set -euxo pipefail
cd "$(dirname "$0")/.."

target=$1
[[ $(rustc --print host-tuple) == "$target" ]]
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
built=${CARGO_TARGET_DIR:-target}/release
out=build/platform
work=build/platform-work
prefix=$work/shardwise-$version-$target
rm -rf $out $work
mkdir -p $out/{dist,bindings-node/native,build/java/native} "$prefix/bin"

python=python3 scripts=bin exe=
case $target in
    *-windows-*) python=python scripts=Scripts exe=.exe ;;
    # Rust links musl statically by default, and a shared library cannot be.
    *-musl) export RUSTFLAGS='-C target-feature=-crt-static' ;;
esac
export PYTHONUTF8=1

rust_and_command() {
    cargo test --locked -p shardwise --test vectors
    cargo build --locked --release -p shardwise-cli
    cp "$built/shardwise$exe" "$prefix/bin/"
    [[ $("$prefix/bin/shardwise" route user:123 --shards 1024) == $'user:123\t928' ]]
}

c_and_go() {
    cargo build --locked --release -p shardwise-c
    $python bindings-c/tests/vectors_to_c.py vectors/vectors.json >$work/vector_data.c
    local suite=(-Iinclude -Ibindings-c/tests bindings-c/tests/{vectors,check}.c "$work/vector_data.c")
    if [[ $target == *-windows-* ]]; then
        # Go is left out: cgo does not link with Microsoft's toolchain.
        mkdir "$prefix"/{include,lib}
        cp include/shardwise.h "$prefix/include/"
        cp "$built"/shardwise_c.{lib,dll.lib} "$prefix/lib/"
        cp "$built/shardwise_c.dll" "$prefix/bin/"
        clang "${suite[@]}" "$prefix/lib/shardwise_c.dll.lib" -o $work/vectors.exe
        PATH=$PWD/$prefix/bin:$PATH $work/vectors.exe
    else
        bindings-c/install/install.sh "$built" "$prefix" "$version"
        cc "${suite[@]}" "$prefix/lib/libshardwise.a" -lpthread -ldl -lm -o $work/vectors
        $work/vectors
        PKG_CONFIG_PATH=$PWD/$prefix/lib/pkgconfig go -C bindings-go test -count=1 -run Vector .
        # The pkg-config files name this machine's folder; make them follow the unpacked archive.
        # shellcheck disable=SC2016
        sed -i.built 's|^prefix=.*|prefix=${pcfiledir}/../..|' "$prefix"/lib/pkgconfig/*.pc
        rm "$prefix"/lib/pkgconfig/*.built
    fi
    cp LICENSE "$prefix/"
    tar -czf "$out/dist/${prefix##*/}.tar.gz" -C $work "${prefix##*/}"
}

python_wheel() {
    local bin=$work/venv/$scripts
    $python -m venv $work/venv
    $bin/pip install --constraint tools/requirements.txt maturin pytest
    $bin/maturin build --release --locked --manifest-path bindings-python/Cargo.toml --out $out/dist
    $bin/pip install $out/dist/*.whl
    $bin/pytest --quiet bindings-python/tests/test_vectors.py
}

node_library() {
    node bindings-node/scripts/build.mjs
    node --test bindings-node/test/vectors.test.mjs
    cp bindings-node/native/*.node $out/bindings-node/native/
}

java_library() {
    local library folder=build/java/native/$target
    library=$(rustc --print file-names --crate-type cdylib --crate-name shardwise_jni - </dev/null)
    cargo build --locked --release -p shardwise-jni
    mkdir -p "$folder"
    cp "$built/$library" "$folder/"
    mvn --batch-mode --file bindings-java/pom.xml -Drevision="$version" -Dtest='*VectorsTest' test
    cp -R "$folder" $out/build/java/native/
}

rust_and_command
c_and_go
python_wheel
node_library
java_library
