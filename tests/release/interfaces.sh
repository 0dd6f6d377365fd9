#!/bin/bash
# SPDX-License-Identifier: MIT
#
#   interfaces.sh [--record]
#
# All that recorded/ holds of the interfaces is still true. --record adds what is new to it.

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
	json_fields rx a.cf32 -o a.bin
	json_fields papr a.cf32 --block 64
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

	# Reserved words may become fields, and the version rises.
	constants -m64 "$TOP/lib/api/crest.h" "$TOP/uapi/crest_abi.h" 2>/dev/null |
		grep -Ev '^(at|size)_.*_reserved[0-9]*:|_CREST_LIB_' | sed 's/^/c /'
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

mkdir include
: >failures
cp "$TOP/lib/api/crest.h" include
abidw --headers-dir include --drop-private-types --exported-interfaces-only --no-corpus-path \
	--no-comp-dir-path --no-show-locs --no-architecture --no-elf-needed --type-id-style hash \
	"$BUILD/libcrest.so" >libcrest.abi
interfaces | LC_ALL=C sort -u >interfaces.txt

is "every report was made" "$(<failures)" ""
is "nothing that was recorded has changed or gone" \
	"$(LC_ALL=C comm -23 "$RECORDED/interfaces.txt" interfaces.txt 2>&1)" ""
if [[ ${1:-} == --record && $tap_failed -eq 0 ]]; then
	cp libcrest.abi interfaces.txt "$RECORDED"
fi
ok "libabigail finds no change to a recorded function or type" \
	abidiff --no-added-syms "$RECORDED/libcrest.abi" libcrest.abi
sed "s/layout-offset-in-bits='64'/layout-offset-in-bits='96'/" libcrest.abi >moved.abi
run abidiff --no-added-syms "$RECORDED/libcrest.abi" moved.abi
like "and it would find a field that moved; if not, build with -g" "$stdout" 'offset changed'
finish
