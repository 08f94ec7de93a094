#!/usr/bin/env bash
# Unpacks Debian packages, with all that they depend on, into a folder. Nothing is installed.
# Usage: unpack-debian.sh ARCHITECTURE FOLDER PACKAGE...
set -euo pipefail
architecture=$1 folder=$(realpath -m "$2")
shift 2

state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
mkdir -p "$state"/{lists,archives}/partial "$folder"
touch "$state/status"
apt=(apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture"
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state"
    -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1)
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends "$@"
find "$state/archives" -name '*.deb' -print0 | xargs -0 -P "$(nproc)" -I{} dpkg --extract {} "$folder"

# A link to an absolute path would lead out of the folder.
find "$folder" -lname '/*' -print0 | while read -r -d '' link; do
    ln -sfn "$folder$(readlink "$link")" "$link"
done
