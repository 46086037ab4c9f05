#!/bin/sh
# Prints the folder that Cargo builds this workspace in.
set -eu
cd "$(dirname "$0")/.."
cargo metadata --no-deps --format-version 1 | sed 's/.*"target_directory":"\([^"]*\)".*/\1/'
