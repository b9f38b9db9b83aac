#!/usr/bin/env bash
# Installs shieldc from a `cargo package` archive and from a git URL. Each binary must then build
# and verify an example, with its sources gone. Arguments go to `cargo install`.
# The checkout's target folder is reused, because HiGHS takes minutes to build.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$project/target}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

try_binary() (
  cd "$scratch/$1"
  cp "$project/examples/powertrain.shield" .
  bin/shieldc build powertrain.shield -o generated
  bin/shieldc verify powertrain.shield --target verilog,c --steps 10000
  echo "installed from $1: builds and verifies"
)

cargo package --manifest-path "$project/Cargo.toml" --locked --no-verify --allow-dirty --target-dir "$scratch"
mkdir "$scratch/sources"
# Fresh time stamps, or cargo could take an earlier build for this one.
tar -xmzf "$scratch"/package/shieldc-*.crate -C "$scratch/sources" --strip-components 1
cargo install --locked --path "$scratch/sources" --root "$scratch/archive" --target-dir "$target" "$@"
rm -rf "$scratch/sources"
try_binary archive

cargo install --locked --git "file://$project" --rev "$(git -C "$project" rev-parse HEAD)" shieldc \
  --root "$scratch/git" --target-dir "$target" "$@"
try_binary git
