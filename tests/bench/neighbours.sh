#!/bin/bash
# SPDX-License-Identifier: MIT
#
#   neighbours.sh ENDING SECONDS ROUNDS PROFILE...
#
# In the guest: a line for each profile, with a small job's median waits in seconds, alone and
# beside `crest tx` of that profile, and then the figures of the program ENDING.

set -euo pipefail
ending=$1 seconds=$2 rounds=$3
shift 3
export CREST_ENGINE=card

median_wait() {
	crest bench --preset wifi20 --job-blocks 1 --batch 1 --seconds "$seconds" --json |
		jq '.latency_us.median / 1e6'
}

for profile in "$@"; do
	read -ra keys <<<"$profile"
	alone=$(median_wait)
	crest tx "${keys[@]/#/--}" --random 1e6 &
	# It has had time to fill the card.
	sleep 2
	beside=$(median_wait)
	kill -KILL $!
	wait $! 2>/dev/null || true
	endings=$("$ending" "$profile" "$rounds")
	echo "$alone $beside $endings"
done
