#!/usr/bin/env bash
# Prints lines for a `[dependencies]` table that ask for every crate that the workspace builds, with
# the features that it has there. A package that has them reuses those builds from the target folder.
#
#     built-dependencies.sh "CARGO FLAGS" [CRATE...]    leaves out each CRATE, and what depends on it
set -euo pipefail
cd "$(dirname "$0")/.."

read -ra flags <<<"$1"
shift
tree() {
    cargo tree --locked --workspace "${flags[@]}" --edges normal,dev,no-proc-macro --prefix none \
        --format '{p}|{f}|' "$@" | cut -d '|' -f 1,2 | sort -u
}
left_out="$(for crate in "$@"; do tree --invert "$crate"; done | cut -d ' ' -f 1 | xargs)"

# A name is followed by a path in brackets if it is one of ours.
tree | awk -F '|' -v left_out=" $left_out " 'split($1, package, " ") == 2 && !index(left_out, " " package[1] " ") {
    name = package[1]
    sub(/\+.*/, "", package[2])
    features = $2 == "" ? "" : "\"" $2 "\""
    gsub(",", "\", \"", features)
    printf "%s = { package = \"%s\", version = \"=%s\", default-features = false, features = [%s] }\n",
        name == "bevy" ? name : "built_" NR, name, substr(package[2], 2), features
}'
