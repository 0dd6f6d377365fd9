#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Priorities and deadlines on the command line, and a signal inside a slow block.

. "$(dirname "$0")/../cli.sh"

is "info names the controls" "$(crest info --json | jq -r '.controls | join(" ")')" "cancel deadline priority"
is "a low priority gives the same bytes" "$(crest tx --random 50 --priority low -o - 2>/dev/null | cksum)" \
	"$(crest tx --random 50 -o - 2>/dev/null | cksum)"
like "an unknown priority is refused" "$(crest tx --random 1 --priority top 2>&1)" 'top.*low.*high'

bench() {
	crest bench --job-blocks 1 --batch 1 --seconds 0.01 --json "$@"
}

is "a block that cannot meet its deadline is dropped" \
	"$(bench --fft 4096 --cfr target=1 --deadline 50 | jq '.latency_us | .dropped == .jobs')" true
is "one that can is not" "$(bench --deadline 6e7 | jq .latency_us.dropped)" 0

# Waiting for the jobs that are out would take a minute.
timeout --preserve-status -k 10 0.3 crest tx --threads 2 --fft 32768 --cfr target=1,rounds=2031 \
	--random 1e6 >/dev/null 2>&1
is "SIGTERM ends a run inside a block" $? 143
finish
