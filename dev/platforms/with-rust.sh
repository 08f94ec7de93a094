#!/usr/bin/env bash
# Runs a Cargo command with a Rust that can build for the targets: rustup's if it can get them, or
# else Debian's, which builds their standard libraries from source. RUST_FROM=debian picks the second.
# Usage: with-rust.sh FOLDER_FOR_DEBIANS "TARGET..." COMMAND...
set -euo pipefail
debian=$1 targets=$2
shift 2

has_targets() {
    for target in $targets; do
        [[ -d $(rustc --print target-libdir --target "$target") ]] || rustup target add "$target" || return
    done
}

if [[ ${RUST_FROM:-} == debian ]] || ! has_targets; then
    if [[ ! -x $debian/rustc ]]; then
        "$(dirname "$0")/unpack-debian.sh" "$(dpkg --print-architecture)" "$debian" rustc-web rust-web-src
        # Its own copies of the system's libraries stay out of the way.
        mkdir -p "$debian/libraries"
        find "$debian/usr/lib" \( -name 'libLLVM*.so*' -o -name 'librustc_driver*.so' -o -name 'libz3.so*' \) \
            -exec ln -sf {} "$debian/libraries/" \;
        printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" --sysroot "%s" "$@"\n' \
            "$debian/libraries" "$debian/usr/bin/rustc" "$debian/usr" >"$debian/rustc"
        chmod +x "$debian/rustc"
    fi
    usual=$(rustc --print target-libdir)
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$usual/../bin/rust-lld
    export RUSTC=$debian/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
fi
exec "$@"
