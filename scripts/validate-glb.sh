#!/bin/sh
# Checks GLB files with Khronos's glTF validator, and fails if it finds an error in any.
#
# It needs Node.js and npm, and installs the validator in Cargo's target folder the first time.
set -eu

version="2.0.0-dev.3.10"
scripts="$(cd "$(dirname "$0")" && pwd)"
home="${CARGO_TARGET_DIR:-$scripts/../target}/gltf-validator-$version"

if [ $# -eq 0 ]; then
    echo "usage: $0 FILE.glb..." >&2
    exit 2
fi
if ! command -v node >/dev/null || ! command -v npm >/dev/null; then
    echo "error: the glTF validator needs Node.js and npm; install them" >&2
    exit 1
fi
if [ ! -f "$home/node_modules/gltf-validator/package.json" ]; then
    mkdir -p "$home"
    npm install --prefix "$home" --no-save --no-package-lock --ignore-scripts --no-audit --no-fund \
        "gltf-validator@$version"
fi
NODE_PATH="$home/node_modules" node "$scripts/validate-glb.cjs" "$@"
