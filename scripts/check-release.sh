#!/usr/bin/env bash
# Tries the last commit as a stranger would get it: as packages, and from a git URL. Each way, a new
# game runs the minimal example and the command is installed. Run test.sh first, whose Bevy this reuses.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
CARGO_TARGET_DIR="$(scripts/target-folder.sh)"
export CARGO_TARGET_DIR
outside="$(mktemp -d)"
trap 'rm -rf "$outside"' EXIT

crates=(pliant_core pliant_io pliant_editor pliant_cli bevy_pliant)
version="$(cargo pkgid --package bevy_pliant | sed 's/.*[#@]//')"
patches="$outside/patches.toml"

# What follows builds every package, so Cargo need not.
cargo package --locked --no-verify "${crates[@]/#/--package=}"
echo "[patch.crates-io]" >"$patches"
for crate in "${crates[@]}"; do
    archive="$CARGO_TARGET_DIR/package/$crate-$version.crate"
    if (($(wc -c <"$archive") > 10000000)); then
        echo "error: $archive is larger than the 10 MB that a registry takes" >&2
        exit 1
    fi
    tar --extract --touch --file "$archive" --directory "$outside"
    [[ $crate == pliant_cli ]] || echo "$crate = { path = \"$outside/$crate-$version\" }" >>"$patches"
done

# run_game SOURCE [CARGO FLAG...]
run_game() {
    local game="$outside/game"
    mkdir -p "$game/src" "$game/assets"
    cp examples/minimal.rs "$game/src/main.rs"
    cp assets/creature.glb "$game/assets"
    cp Cargo.lock "$game"
    cat >"$game/Cargo.toml" <<EOF
[package]
name = "new_game"
edition = "2024"

[dependencies]
bevy_pliant = { $1 }
$(scripts/built-dependencies.sh "--features rapier,editor")

[profile.dev]
opt-level = 1
debug = false
EOF
    cargo build --manifest-path "$game/Cargo.toml" "${@:2}"
    BEVY_ASSET_ROOT="$game" scripts/watch-window.sh 8 "$CARGO_TARGET_DIR/debug/new_game"
}

# install_command [CARGO FLAG...]. It is not optimised, since it only has to run once.
install_command() {
    local quick=(--debug --config profile.dev.debug=false --config profile.dev.opt-level=0
        --config profile.dev.package.pliant_core.opt-level=0)
    cargo install --force --root "$outside" --target-dir "$CARGO_TARGET_DIR/install" "${quick[@]}" "$@"
    "$outside/bin/pliant" inspect crates/pliant_io/tests/fixtures/models/pyramid.obj
}

run_game "version = \"$version\"" --config "$patches"
run_game "git = \"file://$root\""
install_command --path "$outside/pliant_cli-$version" --config "$patches"
install_command --git "file://$root" pliant_cli
echo "The packages and the git URL both work."
