#!/bin/sh
# The ledger from a shell script. It needs `worklane` and `jq` on the PATH.
set -eu
export WORKLANE_DB=example.db

# The short way: `run` takes the lease, renews it, and records how the program ended.
worklane run --task greet -- echo hello

# The long way: one script submits, and another claims and closes out.
worklane submit --task count-words --payload '{"text": "one two three"}'

item=$(worklane claim --owner "shell-$$" --task count-words --json)
field() { printf '%s' "$item" | jq -r "$1"; }

# With the token, a holder whose lease has gone changes nothing, and gets exit status 5.
WORKLANE_LEASE_TOKEN=$(field .lease_token)
export WORKLANE_LEASE_TOKEN

words=$(field .payload.text | wc -w | tr -d ' ')
worklane close-out "$(field .work_id)" --status done --summary "$words words"

worklane list
