#!/bin/bash
# SPDX-License-Identifier: MIT
#
# list, info, stats, selftest and the choice of engine, as two cards gain and lose their driver.
# One kernel will do.

. "$(dirname "$0")/../guest.sh"

compare_two() {
	crest compare --cp 4 --window 2 --blocks 500 --snr 8 --amplifier rapp,backoff=6 --json dft slm
}

as_nobody() {
	setpriv --reuid 65534 --regid 65534 --clear-groups /tmp/crest "$@"
}

steps() {
	local second

	# The checkout may lie in a folder that is closed to others.
	cp "$BUILD/crest" /tmp/crest

	record bare-list crest list --json
	record bare-text crest list
	record bare-card crest info --engine card
	record bare-auto crest tx --random 1 --json
	record bare-stats crest stats

	record load insmod "$CREST_MODULE"
	record list crest list --json
	record text crest list
	record info crest info --json
	record missing crest info --engine /dev/crest2
	record idle crest stats --json
	record tx crest tx --engine /dev/crest1 --fft 64 in.bin -o out.cf32 --json
	record stats crest stats --json
	record rx crest rx --fft 64 out.cf32 -o back.bin
	record piped sh -c 'crest tx --fft 64 - -o - <in.bin | cmp - out.cf32'
	record variable env CREST_ENGINE=/dev/crest1 crest info --json
	record wrong crest tx --engine card --fft 65537 in.bin -o wrong.cf32
	record compare compare_two
	record reset crest reset
	record reset-second crest reset --engine /dev/crest1
	record after-reset crest stats --json
	record selftest crest selftest --json
	record bench crest bench --preset wifi20 --job-blocks 1 --batch 32 --seconds 0.2 --json

	record nobody-list as_nobody list --json
	record nobody-auto as_nobody tx --random 1
	record nobody-stats as_nobody stats
	chmod 666 /dev/crest0
	(ulimit -l 0 && record nobody-tx as_nobody tx --fft 2048 --random 2000 --json)

	second=$(basename "$(realpath /sys/class/crest/crest1/device)")
	echo "$second" >/sys/bus/pci/drivers/crest/unbind
	record unbound-list crest list --json
	record unload rmmod crest
	record unloaded-list crest list --json
}

# 1,000 blocks of QPSK on 64 tones
head -c 16000 "$TOP/uapi/crest_abi.h" >in.bin
in_guest steps --no-load --cards 2 --device-opts workers=3

addresses='0000:01:00.0 0000:02:00.0'
is "list finds cards with no driver" "$(field bare-list '.cards[].address')" "$addresses"
is "and gives them no device" "$(field bare-list '.cards[] | .state, .device')" \
	"no-driver null no-driver null"
like "and says what to do" "$(<bare-text.stdout)" 'modprobe crest'
says "asking for a card with no driver fails with the cure" bare-card '^1 .*no driver.*crest\.ko'
says "auto does not fall back from such a card" bare-auto '^1 .*no driver.*soft engine'
says "stats with no driver points to list" bare-stats '^1 .*crest list'

succeeded "the module loads" load
is "list shows both cards ready" "$(field list '.cards[] | .device, .driver, .state')" \
	"/dev/crest0 crest ready /dev/crest1 crest ready"
like "and does so in a table" "$(<text.stdout)" '0000:02:00.0 +/dev/crest1 +crest +ready'
is "info describes the first card" "$(field info '.engine, .workers, .card.abi_version')" \
	"/dev/crest0 3 1"
like "with its schemes" "$(field info '.schemes[]')" '^ofdm tpfdm slm pts'
is "its operations and job flags" "$(field info '.operations[], .job_flags[]')" "transmit reduce lead-in"
is "and its limits" "$(field info '[.card[] | numbers] | min > 0')" true
says "a card that is not there is named" missing '^1 .*/dev/crest2'
is "CREST_ENGINE picks a card" "$(field variable .engine)" /dev/crest1

is "counters start at zero" "$(field idle '.cards[] | .jobs, .blocks')" "0 0 0 0"
is "tx reports the card that it used" "$(field tx '.engine, .blocks')" "/dev/crest1 1000"
is "stats counts that work on that card alone" \
	"$(field stats '.cards[] | .blocks, .bytes_in, .failed_jobs')" "0 0 0 1000 16000 0"
is "and its interrupts and time" "$(field stats '.cards[1] | .interrupts > 0, .busy_ns > 0')" \
	"true true"
ok "the file comes back whole" cmp in.bin back.bin
succeeded "pipes carry the same samples" piped
says "a wrong profile is bad usage on a card too" wrong '^2 .*fft.*65537'
is "compare runs on the card, and times it" \
	"$(field compare '.engine, .schemes[].blocks_per_second > 0')" "/dev/crest0 true true"
compare_two >soft.stdout
measured='.schemes[] | .papr_db | tojson'
is "with the soft engine's peaks" "$(field compare "$measured")" "$(field soft "$measured")"
says "reset does not guess among cards" reset '^2 .*2 cards.*--engine'
is "and resets the one named" "$(field after-reset '.cards[].resets')" "0 1"
succeeded "selftest passes" selftest
is "on the card" "$(field selftest '.engine, .passed, (.tests | length > 0)')" \
	"/dev/crest0 true true"
is "bench measures the card, and counts its calls and interrupts" \
	"$(field bench '.engine, ([.real_time_multiple, .latency_us.median, .calls_per_job,
		.interrupts_per_job] | min > 0), .calls_per_job <= 0.2')" "/dev/crest0 true true"

is "list tells a user who may not open a card" "$(field nobody-list '.cards[].state')" \
	"no-access no-access"
says "auto does not fall back from a card that is closed" nobody-auto '^1 .*/dev/crest0'
succeeded "stats needs no right to the card" nobody-stats
is "a user with access needs no locked memory" "$(field nobody-tx '.engine, .blocks')" \
	"/dev/crest0 2000"

is "list shows an unbound card" "$(field unbound-list '.cards[].state')" "ready unbound"
like "and how to bind it" "$(field unbound-list '.cards[1].advice')" 'echo 0000:02:00.0 > .*/bind'
succeeded "the module unloads" unload
is "and the cards are still listed" "$(field unloaded-list '.cards[].state')" "no-driver no-driver"
finish
