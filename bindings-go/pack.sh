#!/usr/bin/env bash
# Writes the module that needs no cgo: this package, over the C library as WebAssembly translated to Go.
# Usage: pack.sh WASM2GO LIBRARY.wasm DESTINATION
set -euo pipefail
wasm2go=$1 library=$2 module=$3
here=$(dirname "$0")

rm -rf "$module"
mkdir -p "$module"/internal/{native,wasm}
cp "$here"/{*.go,go.mod,../LICENSE,../bindings-c/{THIRD-PARTY-LICENSES.txt,sbom.cdx.json}} "$module/"
rm "$module"/*_test.go
cp "$here/../docs/languages/go.md" "$module/README.md"
cp "$here"/{_translated/*.go,internal/native/{bridge,reply}.go} "$module/internal/native/"
sed '1,2d' "$here/internal/native/interface.go" >"$module/internal/native/interface.go" # its build line
"$wasm2go" -unsafe -pkg wasm -o "$module/internal/wasm/core.go" "$library"
