#!/usr/bin/env bash
# Installs the command and the crate each way that the docs give, outside the checkout.
# Usage: install.sh VARIABLE=VALUE..., which are Cargo's settings for the builds from git.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

expect() {
    local wanted=$1 printed
    shift
    printed=$("$@")
    if [ "$printed" != "$wanted" ]; then
        echo "$* printed '$printed', not '$wanted'" >&2
        exit 1
    fi
}

routes() {
    expect $'user:123\t928' "$1/bin/shardwise" route user:123 --shards 1024
}

make -C "$root" install-cli PREFIX="$scratch/by make"
routes "by make"

cargo install --locked --path "$root/cli" --root by-path
routes by-path

# A repository of the working tree, since the checkout may be shallow or hold changes.
git init --quiet repository
git -C repository --work-tree="$root" add --all
git -C repository -c user.name=test -c user.email=test@localhost commit --quiet --message snapshot
url=file://$scratch/repository

# In the checkout's target folder, Cargo would reuse what it built from the path.
export "${@?}"
cargo install --debug --locked --git "$url" shardwise-cli --root by-git
routes by-git

cargo new --quiet --vcs none dependent
cd dependent
cargo add --git "$url" shardwise
cat >src/main.rs <<'RUST'
fn main() -> Result<(), shardwise::Error> {
    println!("{}", shardwise::shard("user:123", 1024)?);
    Ok(())
}
RUST
expect 928 cargo run --quiet
