#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Streams come out whole across resets, and fail with the cure on a card that is past help.
# One kernel will do.

. "$(dirname "$0")/../guest.sh"
. "$TOP/tests/faults.sh"

# Starting a program is slow on an emulated CPU, so these few do without where they can.

counter() {
	echo "$(<"/sys/class/crest/crest0/stats/$1")"
}

# await COMMAND...
await() {
	local end=$((SECONDS + 300))

	until "$@"; do
		((SECONDS < end)) || return
		sleep 0.02
	done
}

has_struck() {
	((16#$(fault_register HITS)))
}

# Reset the card once a job is stuck in it, so that one is sure to be lost.
reset_when_stuck() {
	await has_struck && crest reset >/dev/null
}

# counting NAME COMMAND...: record it, and how many resets it met and jobs it lost
counting() {
	local resets lost

	resets=$(counter resets) lost=$(counter failed_jobs)
	record "$@"
	echo $(($(counter resets) - resets)) >"$1.resets"
	echo $(($(counter failed_jobs) - lost)) >"$1.lost"
}

send_file() {
	crest tx --engine card --fft 1024 --mod 1024qam /tmp/in.bin -o -
}

# Pass the stream on, with ten resets spread over all but the part that tx has under way.
reset_ten_times() {
	local step=$((($(stat -c %s /tmp/quiet) - (12 << 20)) / 10))

	for _ in {1..10}; do
		arm HANG_JOBS RESET
		reset_when_stuck &
		dd bs=1M count=$step iflag=count_bytes,fullblock status=none
		wait $! || return
	done
	cat
}

across_ten_resets() (
	set -o pipefail
	send_file | reset_ten_times | cmp - /tmp/quiet
)

# The first reset finds a job stuck. The others come whenever the card has moved on.
in_a_storm() {
	local pid blocks now

	arm HANG_JOBS RESET
	"$@" &
	pid=$!
	blocks=$(counter blocks)
	reset_when_stuck
	while kill -0 $pid 2>/dev/null; do
		now=$(counter blocks)
		if [ "$now" = "$blocks" ]; then
			sleep 0.05
		else
			crest reset >/dev/null
		fi
		blocks=$now
	done
	wait $pid
}

# stream ENGINE MEMORY: into a file named after both
stream() {
	"$BUILD/tests/guest/stream" "$1" 'fft=64 cp=16,8 window=4 scheme=slm,u=256' "$2" 100 150 1 \
		>"$1-$2.cf32"
}

compare_two() {
	crest compare --engine "$1" --blocks 5000 --json dft slm,u=256
}

# midway COMMAND...: do it while a transmission is stuck in the card
midway() {
	arm HANG_JOBS RESET
	crest tx --engine card --random 100000 -o /tmp/cut.cf32 &
	await has_struck && "$@"
	wait $!
}

kill_card() {
	arm STOP NONE
	record fatal-reset crest reset
}

remove_card() {
	echo 1 >/sys/class/crest/crest0/device/remove
}

streams() {
	cp in.bin /tmp
	send_file >/tmp/quiet 2>quiet.stderr || return
	stat -c %s /tmp/quiet >quiet.size
	counting ten across_ten_resets

	for memory in allocated registered plain; do
		counting $memory in_a_storm stream card $memory
	done
	counting compare in_a_storm compare_two card
	arm HANG_JOBS RESET
	counting overtake "$BUILD/tests/guest/client" overtake
	record streams-sound guest_is_sound
}

failures() {
	counting reset crest reset --json

	# Every completion says that its job was aborted.
	fault_register OFFSET 4
	fault_register VALUE "${constant[STATUS_ABORTED]}"
	arm BAD_COMPLETION NONE
	counting bounded crest tx --engine card,retries=3 --random 1
	arm NONE ONCE

	record dying midway kill_card
	record dead crest tx --random 1
	record dead-list crest list --json
	arm NONE ONCE
	record cure sh -c "$(jq -r '.cards[0].advice | sub(".*as root: "; "")' dead-list.stdout)"
	record cured guest_is_sound

	record removed midway remove_card
	record cut ls /tmp/cut.cf32
	record gone crest tx --engine /dev/crest0 --random 1
	echo 1 >/sys/bus/pci/rescan
	arm NONE ONCE
	record failures-sound guest_is_sound
}

steps() {
	look_up
	streams
	failures
}

# 10 bits in and 8 bytes out for each tone
size=$((${CREST_TEST_FULL:-0} ? 100000000 : 6400000))
head -c $size /dev/urandom >in.bin
in_guest steps --iommu --device-opts faults=on

is "a quiet tx sends all $size bytes" "$(<quiet.size)" $((size * 32 / 5))
succeeded "across resets it gives the same samples" ten
is "there were ten" "$(<ten.resets)" 10
ok "and each lost a job" test "$(<ten.lost)" -ge 10

stream soft plain
for memory in allocated registered plain; do
	succeeded "$memory memory: a stream outlasts $(<$memory.resets) resets" $memory
	ok "which lose jobs" test "$(<$memory.lost)" -gt 0
	ok "and it has the soft engine's bytes" cmp card-$memory.cf32 soft-plain.cf32
done
compare_two soft >soft.stdout
succeeded "compare outlasts $(<compare.resets) resets" compare
ok "which lose jobs" test "$(<compare.lost)" -gt 0
is "and it finds the soft engine's peaks" "$(field compare '.schemes[].papr_db | tojson')" \
	"$(field soft '.schemes[].papr_db | tojson')"
succeeded "results keep their order, and poll shows each, when new jobs overtake" overtake
is "three that were lost" "$(<overtake.lost)" 3
succeeded "then no page is pinned, and a job succeeds" streams-sound

is "crest reset resets an idle card once" "$(field reset .device) $(<reset.resets)" "/dev/crest0 1"
says "a job that is always aborted fails" bounded '^1 .*aborts.*retries='
is "after the retries asked for" "$(<bounded.lost)" 4
says "a reset that does not bring the card back fails" fatal-reset '^1 .*dead.*crest list'
says "so does the tx that was running" dying '^1 .*/dev/crest0.*dead.*crest list'
says "and a new one" dead '^1 .*/dev/crest0.*dead.*crest list'
is "list shows the card dead" "$(field dead-list '.cards[].state')" dead
succeeded "its advice can be run" cure
succeeded "and revives the card" cured
says "a tx whose card is removed fails" removed '^1 .*/dev/crest0.*gone.*crest list'
says "and leaves no half of a file" cut '^2 '
says "a new one finds no card" gone '^1 .*no such card.*crest list'
succeeded "once it is back, no page is pinned and a job succeeds" failures-sound
finish
