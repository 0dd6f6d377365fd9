#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The library's cancelling and its import of dma-bufs, and crest stats --watch. Debian's 6.1 has no udmabuf.
# Kernels: new debug
# shellcheck disable=SC2317 # in_guest calls a function by its name

. "$(dirname "$0")/../guest.sh"

steps() {
	local name=$'a"\e[2J\n\xc2\x9b\xc3\xa9\xc3\xa9\xc3\xa9\xc3\xa9' load

	record udmabuf test -c /dev/udmabuf
	record import "$BUILD/tests/guest/import" card soft soft,threads=0

	# The kernel cuts this name inside its last character.
	ln -s "$(command -v crest)" "/tmp/$name"
	"/tmp/$name" tx --engine /dev/crest1 --fft 64 --scheme slm --random 1e12 -o /dev/null &
	load=$!
	until [ "$(</sys/class/crest/crest1/stats/jobs)" -gt 0 ] || ! kill -0 $load; do
		sleep 0.05
	done
	echo $$ $load >pids
	# Two files in three descriptors, all of which the command inherits.
	exec 7<>/dev/crest0 8>&7 9<>/dev/crest0
	record json crest stats --watch --interval 0.4 --count 2 --json
	ln -s /dev/crest1 /tmp/link
	record text crest stats --watch --interval 0.1 --count 1 --engine /tmp/link
	kill $load
	wait $load
	[ ! -e full ] || record cancel env CREST_SIMD=generic "$BUILD/tests/unit/test_lib_cancel" card
}

# The references of test_lib_cancel take an emulated CPU half a minute.
[[ ! ${CREST_TEST_FULL:-} ]] || touch full
# At a vector level that the guest has too, so that their bytes can be compared.
in_guest steps --cards 2 --device-opts simd=generic
succeeded "the kernel has udmabuf" udmabuf
succeeded "each engine gives a dma-buf the bytes of other memory" import

[ ! -e full ] || succeeded "jobs are cancelled, and dropped at their deadline" cancel

read -r shell load <pids
is "--count 2 gives two lines" "$(wc -l <json.stdout)" 2
is "a file that is duplicated and inherited counts once, for its opener" \
	"$(field json '.cards[0].processes[] | .pid, .files, .share')" "$shell 2 0 $shell 2 0"
is "the load is on the other card" "$(field json '.cards[1].processes[] | .pid, .priority')" \
	"$load normal $load normal"
# shellcheck disable=SC2016 # for jq
ok "its rates fit its profile, and the card's" jq -se '
	map(.cards[1]) | (map(.blocks_per_second) | add) as $card | map(.processes[0]) |
	def total(f): map(f) | add;
	total(.blocks_per_second) as $blocks | total(.share) > 0 and total(.share) < 3 and
	(total(.bytes_out_per_second) / $blocks | . > 500 and . < 600) and
	$blocks > $card / 2 and $blocks < $card * 2' json.stdout
ok "its name is text in JSON" \
	jq -e '.cards[1].processes[0].name == "a\"\u001b[2J\n\u009bééé"' json.stdout
like "and in the table, which has only the card that was named" "$(<text.stdout)" \
	"^/dev/crest1: .* $load normal .* a\"\?\[2J\?\?ééé\$"
finish
