# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# For a script that goes on after a step has failed, and ends by saying how each went.

results=$(mktemp)

step() { # name, command
    local start=$SECONDS outcome=passed
    "${@:2}" || outcome=FAILED
    echo "$outcome in $((SECONDS - start)) s: $1" >>"$results"
    [[ $outcome == passed ]] || echo "== $1 FAILED" >&2
}

has_failed() { grep -q "^FAILED.*: $1" "$results"; } # the start of a name

summarise() {
    local status=0
    if has_failed ""; then status=1; fi
    cat "$results"
    rm "$results"
    return "$status"
}
