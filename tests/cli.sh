# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# What the tests in cli/ share, beside tap.sh. They use the soft engine even where there is a card.

# shellcheck source=tests/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

export CREST_ENGINE=soft

# exits NAME STATUS REGEX COMMAND...: COMMAND exits with STATUS, and its messages match REGEX
exits() {
	run "${@:4}"
	like "$1" "$status $stderr" "^$2 .*$3"
}

# report FILTER ARGUMENT...: what jq's FILTER gives of crest's report, on one line
report() {
	crest "${@:2}" --json | jq -r "$1" | paste -sd ' '
}

# numpy CODE: run Python, with np and sys
numpy() {
	/usr/bin/python3 -c "import sys, numpy as np
$1"
}

# payload BYTES: the same random bytes each time
payload() {
	numpy "sys.stdout.buffer.write(np.random.default_rng(1).bytes($1))"
}

# eventually COMMAND...: COMMAND succeeds within a minute
eventually() {
	for _ in {1..1200}; do
		"$@" && return
		sleep 0.05
	done
	return 1
}

# has_size FILE BYTES
has_size() {
	[ "$(stat -c %s "$1")" -eq "$2" ]
}
