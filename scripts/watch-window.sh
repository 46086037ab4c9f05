#!/usr/bin/env bash
# Runs a Bevy app that never ends by itself on a virtual screen, until it has drawn PICTURES different
# pictures, and then presses Ctrl+C. Fails if it ends otherwise, or logs an error.
#
#     watch-window.sh PICTURES PROGRAM [ARGUMENT...]
set -euo pipefail
pictures=$1
shift
patience=600

if [[ -z ${WATCHED_SCREEN:-} ]]; then
    WATCHED_SCREEN="$(mktemp -d)"
    export WATCHED_SCREEN
    trap 'rm -rf "$WATCHED_SCREEN"' EXIT
    xvfb-run --auto-servernum --server-args="-screen 0 1280x720x24 -fbdir $WATCHED_SCREEN" "$0" "$pictures" "$@"
    exit
fi
log="$WATCHED_SCREEN/log"

# A shell starts its background jobs deaf to Ctrl+C.
env --default-signal=INT "$@" >"$log" 2>&1 &
app=$!
seen=0
while ((seen < pictures && SECONDS < patience)) && kill -0 "$app" 2>/dev/null; do
    sleep 1
    cksum <"$WATCHED_SCREEN/Xvfb_screen0" >>"$WATCHED_SCREEN/pictures"
    seen="$(sort -u "$WATCHED_SCREEN/pictures" | wc -l)"
done
kill -INT "$app" 2>/dev/null || true
status=0
wait "$app" || status=$?

# Bevy winds down after Ctrl+C, and then gives this status.
if ((status != 130 || seen < pictures)) || grep -qE 'ERROR|panicked' "$log"; then
    cat "$log" >&2
    echo "error: $1 drew $seen pictures, and ended with status $status" >&2
    exit 1
fi
echo "$(basename "$1") drew $seen pictures, and ended cleanly."
