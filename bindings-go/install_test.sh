#!/usr/bin/env bash
# Builds the example as a module of its own outside the checkout, as docs/languages/go.md does.
# Run it from the repository's root.
set -euo pipefail
trap 'echo "install_test.sh: line $LINENO failed" >&2' ERR

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
make --silent install-c PREFIX="$work/prefix"
# Go's build cache remembers the prefix of a package's folder, so the package gets a new folder.
cp -R bindings-go "$work/package"
cp -R bindings-go/examples/route "$work/app"
cd "$work/app"
unset LD_LIBRARY_PATH
export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig

go mod init example 2>/dev/null
go mod edit -require shardwise@v0.0.0 -replace shardwise="$work/package"
go build -o shared .
go build -tags shardwise_static -o static .

refusal=$(CGO_ENABLED=0 go build -o /dev/null . 2>&1) && exit 1
[[ $refusal == *"needs cgo"*"dist/all/go"* && $refusal != *undefined* ]]

[[ $(echo user:123 | ./shared) == $'user:123\t928' ]]
rm -r "$work/prefix"
[[ $(echo user:123 | ./static) == $'user:123\t928' ]]
echo "3 passed, 0 failed"
