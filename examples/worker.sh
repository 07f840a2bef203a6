#!/bin/sh
# A worker over HTTP, with curl and jq. It counts the words of each `count-words` item, and exits
# when none has come for $WAIT. It needs WORKLANE_TOKEN, a token with the scope `work`.
set -eu
url=${WORKLANE_URL:-http://127.0.0.1:8748}
: "${WORKLANE_TOKEN:?make one with: worklane token create NAME --scope work}"
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# In a file, so that the token is not in the list of processes.
printf 'Authorization: Bearer %s\n' "$WORKLANE_TOKEN" >"$scratch/header"

# post PATH: sends the JSON on stdin, and prints the answer. An error goes to stderr.
post() {
    if answer=$(curl -sS --fail-with-body -H @"$scratch/header" --json @- "$url/v1/$1"); then
        printf '%s' "$answer"
    else
        printf '%s\n' "$answer" >&2
        return 1
    fi
}

field() { printf '%s' "$item" | jq -r "$1"; }

# act VERB FIELDS [JQ OPTIONS]: an act on the item, under its lease.
act() {
    verb=$1 fields=$2
    shift 2
    printf '%s' "$item" | jq "$@" "{token: .lease_token} + $fields" | post "work/$id/$verb"
}

# The job. What it prints is the result; if it fails, what it wrote to stderr is the summary.
handle() {
    # A long step runs in the background, so that it can be stopped with the job.
    trap 'kill $!; exit 1' TERM
    sleep "${LATENCY:-0}" &
    wait $!
    field '.payload.text | strings // error("the payload has no text")' >"$scratch/text" || return
    wc -w <"$scratch/text"
}

# Renews until it is killed. Once the lease is lost, it stops the job.
keep() {
    while sleep "$(field .policy.renew_every)"; do
        if act renew '{}' 2>&1 >/dev/null | grep -q '"lease_lost"'; then
            kill "$job"
            return
        fi
    done
}

while :; do
    item=$(jq -n --arg owner "sh-$$" --arg wait "${WAIT:-30s}" \
        '{owner: $owner, task: "count-words", wait: $wait}' | post claim)
    [ -n "$item" ] || break
    id=$(field .work_id)

    handle >"$scratch/out" 2>"$scratch/err" &
    job=$!
    keep >/dev/null 2>&1 &
    keeper=$!
    if wait "$job"; then
        set -- close-out '{result: {words: $out[0]}}' --slurpfile out "$scratch/out"
    else
        set -- fail '{error_class: "validation", summary: $err}' --rawfile err "$scratch/err"
    fi
    kill "$keeper" 2>/dev/null || true

    # If the lease is lost, this is refused and changes nothing.
    act "$@" | jq -r '"\(.work_id) \(.status)"'
done
