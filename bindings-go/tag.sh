#!/usr/bin/env bash
# Commits the packed module under the path that the repository's address gives it, and tags that commit
# as Go expects of a module in the folder go/. No branch changes, and nothing is pushed.
# Usage: tag.sh PACKED_MODULE ADDRESS VERSION
set -euo pipefail
packed=$1 address=${2:?set repository in Cargo.toml first} tag=go/v$3
address=${address%/}
address=${address%.git}
path=${address#*://}/go

tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
cp -R "$packed" "$tree/go"
sed -i "s|^module shardwise$|module $path|" "$tree/go/go.mod"
find "$tree/go" -name '*.go' -exec sed -i "s|\"shardwise/internal/|\"$path/internal/|" {} +
sed -i -E "s|^(\t)\"shardwise\"$|\1shardwise \"$path\"|" "$tree/go/README.md"

export GIT_INDEX_FILE=$tree/index
git --work-tree="$tree" add --force "$tree/go"
git tag "$tag" "$(git commit-tree -m "The Go module, version $3" "$(git write-tree)")"
echo "After \`git push origin $tag\`, users run: go get $path"
