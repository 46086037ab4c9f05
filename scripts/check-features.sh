#!/usr/bin/env bash
# Checks the library with no feature, and with each one alone, as a game would depend on it.
#
# Within this workspace the examples' features of Bevy would hide any that the library forgot to ask
# for. But each set of features is also another check of nearly all of Bevy. So a package outside the
# workspace holds the crates beneath Bevy's optional parts as `cargo clippy` has checked them, and
# `bevy` itself gets only what the library asks for. With `--exact` nothing is held: that takes far longer.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
CARGO_TARGET_DIR="$(scripts/target-folder.sh)"
export CARGO_TARGET_DIR
features=(render gizmos gltf animation picking rapier editor)

cargo check --locked --package bevy_pliant --lib --no-default-features
if [[ ${1:-} == --exact ]]; then
    for feature in "${features[@]}"; do
        cargo check --locked --package bevy_pliant --lib --no-default-features --features "$feature"
    done
    exit
fi

game="$CARGO_TARGET_DIR/tmp/features"
mkdir -p "$game/src"
touch "$game/src/lib.rs"
cp Cargo.lock "$game"
cat >"$game/Cargo.toml" <<EOF
[workspace]

[package]
name = "features"
edition = "2024"

[dependencies]
bevy_pliant = { path = "$root", default-features = false }
$(scripts/built-dependencies.sh --all-features bevy_internal bevy_animation bevy_picking)

$(sed -n '/^\[profile/,$p' Cargo.toml)
EOF
for feature in "${features[@]}"; do
    echo "Checking the feature $feature"
    cargo check --manifest-path "$game/Cargo.toml" --features "bevy_pliant/$feature"
done
