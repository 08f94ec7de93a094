#!/usr/bin/env bash
# Cuts one folder's THIRD-PARTY-LICENSES.txt and sbom.cdx.json out of licenses.txt, whose form
# licenses.py describes. It uses awk so that `make install` needs no Python.
# Usage: cut-notices.sh FOLDER VERSION DESTINATION
set -euo pipefail
folder=$1 version=$2 destination=$3

awk -F '\t' -v folder="$folder" -v version="$version" -v sbom="$destination/sbom.cdx.json" '
function component(name, version, license) {
    return "{\"type\": \"library\", \"name\": \"" name "\", \"version\": \"" version "\", " \
        "\"licenses\": [{\"expression\": \"" license "\"}]"
}
BEGIN {
    print "This package has code from the following, under the licences that are given here.\n"
    has["The Rust standard library"]
    ours = "shardwise-" folder
    sub(/bindings-/, "", ours)
    sub(/mover/, "move", ours)
    printf "{\"bomFormat\": \"CycloneDX\", \"specVersion\": \"1.5\", \"version\": 1, " >sbom
    printf "\"metadata\": {\"component\": %s}}, \"components\": [", component(ours, version, "MIT") >sbom
    part = "index"
}
/^=+$/ && length == 100 { rule = $0; part = "crates"; wanted = 0; next }
part == "index" && index(" " $4 " ", " " folder " ") {
    has[$1]
    split($1, crate, " ")
    printf "%s\n%s, \"purl\": \"pkg:cargo/%s@%s\", \"hashes\": [{\"alg\": \"SHA-256\", \"content\": \"%s\"}]}", \
        comma, component(crate[1], crate[2], $2), crate[1], crate[2], $3 >sbom
    comma = ","
}
part == "crates" && $0 == "" { part = "text" }
part == "crates" && ($0 in has) { if (!wanted++) print rule; print }
part == "text" && wanted
END { print "\n]}" >sbom }
' "$(dirname "$0")/licenses.txt" >"$destination/THIRD-PARTY-LICENSES.txt"
