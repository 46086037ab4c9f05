#!/bin/sh
# Runs every test. Arguments go to `cargo test`.
#
# Some tests need a GPU and a display. On Debian and Ubuntu this installs software Vulkan and Xvfb
# to stand in for them, and Node.js for Khronos's glTF validator, if they are missing.
set -eu
cd "$(dirname "$0")/.."

packages="mesa-vulkan-drivers libvulkan1 xvfb xauth libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6 libxrandr2 xdotool"
# A Node.js from anywhere will do, and Debian's npm conflicts with some.
command -v npm >/dev/null || packages="$packages nodejs npm"

install_missing_packages() {
    missing=""
    for package in $packages; do
        dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
            grep -qx installed || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0

    echo "Installing for the tests:$missing"
    as_root=""
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "error: that needs root or sudo. As root, run: apt-get install$missing" >&2
            exit 1
        fi
        as_root="sudo"
    fi
    $as_root apt-get update -qq
    # shellcheck disable=SC2086 # one word for each package
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
}

if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
    install_missing_packages
fi

target="$(scripts/target-folder.sh)"
# The tests leave the GLB files that they export here.
exports="$target/tmp/exports"
rm -rf "$exports"

cargo test --workspace --features rapier,editor "$@"
[ $# -eq 0 ] || exit 0
scripts/validate-glb.sh "$exports"/*.glb

# The examples as a user runs them: with no display, and then in a window.
cargo build --workspace --features rapier,editor --examples
examples="$target/debug/examples"
screenshots="$(mktemp -d)"
trap 'rm -rf "$screenshots"' EXIT

on_a_screen=""
if [ "$(uname)" = Linux ]; then
    rm -f target/showcase/creature.glb
    env -u DISPLAY "$examples/showcase"
    scripts/validate-glb.sh target/showcase/creature.glb
    env -u DISPLAY "$examples/gallery" bounce
    if ! command -v xvfb-run >/dev/null; then
        echo "error: the last tests need xvfb-run; install Xvfb" >&2
        exit 1
    fi
    on_a_screen="xvfb-run --auto-servernum"
    BEVY_ASSET_ROOT="$PWD" scripts/watch-window.sh 8 "$examples/minimal"
    scripts/watch-window.sh 4 "$examples/editor" assets/scenes/bounce.pliant.ron
fi
for example in showcase gallery skinned platformer; do
    $on_a_screen "$examples/$example" --screenshots "$screenshots/$example" --at 1.5
    test -s "$screenshots/$example/01.500.png"
done
$on_a_screen "$examples/stress" --bodies 16 --frames 10
"$examples/stress" --bodies 16 --headless
echo "All tests passed."
