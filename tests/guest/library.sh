#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The library's streams, and the order in which its objects end, on the card.
# shellcheck disable=SC2317 # in_guest calls a function by its name

. "$(dirname "$0")/../guest.sh"

# Only the cases that failed, which a recorded output has room for.
cases() {
	CMOCKA_MESSAGE_OUTPUT=TAP "$BUILD/tests/unit/$1" "${@:2}" | grep -v '^ok '
	return "${PIPESTATUS[0]}"
}

use_card() {
	record stream cases test_lib_stream card
	record lifetime cases test_lib_lifetime card
	record example env CREST_ENGINE=card "$BUILD/examples/stream" <in.bin
	record counters cat /sys/class/crest/crest0/stats/{failed_jobs,resets}
	record sound guest_is_sound
}

seq 100000 | head -c 200001 >in.bin
run crest tx --engine soft --preset lte20 --window 8 --cfr target=8 in.bin -o soft.cf32

in_guest use_card
succeeded "a stream that is cut at random gives the bytes of one call" stream
succeeded "an engine and its children end in any order" lifetime
ok "the example gives the bytes of crest tx on the host" same_bytes example soft.cf32
is "no job failed, and the card was not reset" "$(xargs <counters.stdout)" "0 0"
succeeded "no page stays pinned, and the card works" sound
finish
