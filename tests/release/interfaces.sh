#!/bin/bash
# SPDX-License-Identifier: MIT
#
#   interfaces.sh [--record]
#
# All that recorded/ holds of the interfaces is still true. --record adds what is new to it.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../release.sh"

RECORDED=$RELEASE/recorded

# json_fields COMMAND ARGUMENT...
json_fields() {
	crest "$@" --json >report.json 2>report.txt || cat report.txt >>failures
	jq -r --arg name "$1" 'paths | map(strings) | select(.[0] != "shard" or length == 1) |
		"json \($name) \(join("."))"' report.json
}

reports() {
	local errors=(--snr 5 --max-papr 12 --amplifier 'rapp,backoff=6')

	json_fields tx --random 10000 --cfr target=7 -o a.cf32
	seq -s , 64 >map.csv
	json_fields tx --random 10 --cfr target=6 --evm-map map.csv
	json_fields rx a.cf32 -o a.bin
	json_fields tx --random 20 --frame 9 -o f.cf32
	json_fields rx --frame 9 f.cf32 -o a.bin
	json_fields papr a.cf32 --block 64
	json_fields cfr a.cf32 -o b.cf32 --target 6
	json_fields convert a.cf32 -o a.c16 --gain auto
	json_fields measure b.cf32 --reference a.cf32
	json_fields compare --used 52 --blocks 10000 "${errors[@]}" ofdm
	crest compare --blocks 16 ofdm --json >result.json
	json_fields plot result.json -o plot.svg
	json_fields info --fft 64
	json_fields bench --seconds 0.01
	for command in schemes presets selftest; do
		json_fields $command
	done
}

interfaces() {
	local command

	# Reserved words may become fields, the version rises, and a profile states its own fixed_size.
	constants -m64 "$TOP/lib/api/crest.h" "$TOP/uapi/crest_abi.h" 2>/dev/null |
		grep -Ev '^(at|size)_.*_reserved[0-9]*:|_CREST_LIB_|^size_crest_profile_desc:' | sed 's/^/c /'
	for command in $(commands); do
		crest "$command" --help | sed -n "s/^  \(-., \)\?\(--[a-z0-9-]*\).*/flag $command \1\2/p"
	done
	# A profile holds schemes, options and their named values by their places.
	crest schemes --json | jq -r '.schemes | to_entries[] | .key as $id | .value |
		"scheme \($id) \(.name)", (.name as $scheme | .options | to_entries[] |
		"option \($scheme) \(.key) \(.value.name) default \(.value.default)",
		(.value | select(.value | contains("|")) | .name as $option | .value | split("|") |
		to_entries[] | "value \($scheme) \($option) \(.key) \(.value)"))'
	crest info --cfr rounds=4,power=3,evm=2,target=1 --json | grep -o 'cfr=[^ ]*' | sed 's/^/options /'
	crest presets --json | jq -r '.presets[] | "preset \(.name) \(.profile)"'
	sed -n 's/^CREST_STAT_ATTR(\(.*\));/sysfs stats\/\1/p' "$TOP/driver/stats.c"
	reports
}

# describe LIBRARY: its interface, for libabigail
describe() {
	abidw --headers-dir include --drop-private-types --exported-interfaces-only --no-corpus-path \
		--no-comp-dir-path --no-show-locs --no-architecture --no-elf-needed --type-id-style hash \
		"$BUILD/$1.so" >"$1.abi"
}

# compatible ABI [LIBRARY]: but for what is new, and for reserved words that have become fields
compatible() {
	local recorded=$RECORDED/${2:-libcrest}.abi

	/usr/bin/python3 "$RELEASE/unreserve.py" "$recorded" "$recorded" >before.abi &&
		/usr/bin/python3 "$RELEASE/unreserve.py" "$recorded" "$1" >after.abi &&
		abidiff --no-added-syms before.abi after.abi
}

# finds WHAT REPORT SCRIPT: that sed script breaks the library's interface
finds() {
	sed "$3" libcrest.abi >broken.abi
	run compatible broken.abi
	like "it would find $1" "$status $stdout" "^(4|12) .*$2"
}

mkdir include
: >failures
cp "$TOP"/lib/{api/crest.h,kit/crestkit.h} include
describe libcrest
describe libcrestkit
interfaces | LC_ALL=C sort -u >interfaces.txt

is "every report was made" "$(<failures)" ""
is "nothing that was recorded has changed or gone" \
	"$(LC_ALL=C comm -23 "$RECORDED/interfaces.txt" interfaces.txt 2>&1)" ""
ok "libabigail finds no change to a recorded function or type" compatible libcrest.abi
ok "nor to one of the kit" compatible libcrestkit.abi libcrestkit

# This structure has given reserved words to fields.
within="/<class-decl name='crest_reception'/,/<\\/class-decl>/"
double=$(sed -n "s/.*<type-decl name='double'.* id='\([^']*\)'.*/\1/p;T;q" libcrest.abi)
sed "${within}s/name='reserved' type-id='[^']*'/name='later' type-id='$double'/" libcrest.abi >named.abi
run abidiff --no-added-syms libcrest.abi named.abi
like "abidiff alone objects if a reserved word gets a name; if not, build with -g" "$stdout" later
ok "that is allowed here" compatible named.abi
finds "a field that moved" 'offset changed' "${within}s/offset-in-bits='64'/offset-in-bits='96'/"
finds "a field with another type" "first_block' changed" \
	"${within}s/\(name='first_block' type-id='\)[^']*/\1$double/"
finds "a structure that grew" 'size changed' "${within}s/size-in-bits='/&1/"
finds "a parameter with another type" 'crest_reap.*parameter 3' \
	"/<function-decl name='crest_reap'/,/<return/s/type-id='[^']*' name='min'/type-id='$double' name='min'/"
finds "a function that went" 'Removed function' \
	"/<elf-symbol name='crest_reap'/d; /<function-decl name='crest_reap'/,/<\\/function-decl>/d"

if [[ ${1:-} == --record && $tap_failed -eq 0 ]]; then
	cp libcrest.abi libcrestkit.abi interfaces.txt "$RECORDED"
fi
finish
