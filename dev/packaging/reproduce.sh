#!/usr/bin/env bash
# Builds the packages and the native libraries here and in a copy of this tree, and compares their bytes.
# Usage, from the repository's root: reproduce.sh TOOLS_FOLDER
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
copy="$scratch/another-folder/of-another-depth"
git clone --quiet . "$copy"
git ls-files -z | xargs -0 cp --parents --no-dereference --preserve=timestamps --target-directory "$copy"

checksums() {
    make -C "$1" TOOLS="$2" dist install PREFIX=/usr DESTDIR="$3" >&2
    (cd "$1/dist" && sha256sum shardwise-* maven/*)
    (cd "$3" && find . -type f | sort | xargs sha256sum)
}

checksums "$PWD" "$1" "$scratch/first" >"$scratch/here"
CARGO_TARGET_DIR=$copy/target checksums "$copy" "$1" "$scratch/second" >"$scratch/there"
diff "$scratch/here" "$scratch/there"
cat "$scratch/here"
echo "$(wc -l <"$scratch/here") files have the same bytes in both builds"
