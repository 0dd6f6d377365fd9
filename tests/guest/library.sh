#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The library's streams, and the order in which its objects end, on the card.
# One kernel will do.
# shellcheck disable=SC2317 # in_guest calls a function by its name

. "$(dirname "$0")/../guest.sh"

# lower ENGINE INDEX: reduce one of three waveforms, to standard output
lower() {
	local options=('--target 6.5 --out-format ci16 --gain 12' '--target 4 --bands 0.2441:0.0986'
		'--target 7 --power 0 --guard 0.004')

	# shellcheck disable=SC2086 # several words
	crest cfr --engine "$1" "wave$2.cf32" -o - ${options[$2]}
}

# mapped ENGINE
mapped() {
	crest tx --engine "$1" --fft 64 --used 6 --mod 16qam --cfr target=3 --evm-map map.csv --random 300 -o -
}

# Only the cases that failed, which a recorded output has room for.
cases() {
	CMOCKA_MESSAGE_OUTPUT=TAP "$BUILD/tests/unit/$1" "${@:2}" | grep -v '^ok '
	return "${PIPESTATUS[0]}"
}

use_card() {
	for i in 0 1 2; do
		record "lower$i" lower card "$i"
	done
	record limits cases test_lib_limits card
	record mapped mapped card
	record example env CREST_ENGINE=card "$BUILD/examples/stream" <in.bin
	record failed cat /sys/class/crest/crest0/stats/failed_jobs
	# These free streams early, which cancels jobs.
	record stream cases test_lib_stream card
	record reducer cases test_lib_reducer card
	record lifetime cases test_lib_lifetime card
	record resets cat /sys/class/crest/crest0/stats/resets
	record sound guest_is_sound
}

seq 100000 | head -c 200001 >in.bin
run crest tx --engine soft --preset lte20 --window 8 --cfr target=8 in.bin -o soft.cf32

run crest tx --engine soft --fft 2048 --tones=-900..-600,100..700 --gain -23 --random 47 -o wave0.cf32
run crest tx --engine soft --fft 1024 --tones 200..300 --gain 31 --random 47 -o wave1.cf32
run crest tx --engine soft --fft 1000 --random 47 -o wave2.cf32

printf '%s\n' 3.5,8,0,inf,17.5,8 0,0,8,3.5,3.5,inf >map.csv
mapped soft >mapped.cf32 2>/dev/null

in_guest use_card
succeeded "classes, ace and tr keep their limits" limits
ok "a map gives the bytes of the host" same_bytes mapped mapped.cf32
succeeded "a reducer keeps its guarantees, however it is cut" reducer
for i in 0 1 2; do
	lower soft "$i" >"lower$i.bin" 2>/dev/null
	ok "cfr gives the bytes of the host for waveform $i" same_bytes "lower$i" "lower$i.bin"
done
succeeded "a stream that is cut at random gives the bytes of one call" stream
succeeded "an engine and its children end in any order" lifetime
ok "the example gives the bytes of crest tx on the host" same_bytes example soft.cf32
is "no job failed, and the card was not reset" "$(cat {failed,resets}.stdout | xargs)" "0 0"
succeeded "no page stays pinned, and the card works" sound
finish
