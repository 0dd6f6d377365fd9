#!/bin/bash
# SPDX-License-Identifier: MIT
#
# `crest tx` gives the same samples and records through the card as on the host's soft engine, for
# each profile in profiles.txt and at each vector level. One boot has a card for each level.
# Kernels: stock debug

. "$(dirname "$0")/../guest.sh"

# send_all ENGINE FOLDER
send_all() {
	local n=0 profile

	mkdir "$2"
	while read -ra profile; do
		n=$((n + 1))
		crest tx --engine "$1" "${profile[@]}" in.bin -o "$2/$n.cf32" --records "$2/$n.csv" \
			</dev/null || return
	done <profiles
}

send_through_cards() {
	local card=0 level

	for level in $(<levels); do
		record "card-$level" send_all "/dev/crest$card" "card-$level" &
		card=$((card + 1))
	done
	wait
}

same_files() {
	test -s "soft-$1/$2.cf32" && cmp {soft,card}-"$1/$2.cf32" && cmp {soft,card}-"$1/$2.csv"
}

grep -v '^#' "$TOP/tests/guest/profiles.txt" >profiles
# Two blocks of the widest profile and a part of a third; thousands of the narrowest.
gzip -9n <"$TOP/lib/api/crest.h" | cat - "$TOP/uapi/crest_abi.h" | head -c 14001 >in.bin

levels=(generic)
if grep -qw avx2 /proc/cpuinfo && grep -qw fma /proc/cpuinfo; then
	levels+=(avx2)
fi
if grep -qw avx512vl /proc/cpuinfo; then
	levels+=(avx512)
fi
echo "${levels[@]}" >levels

cards=(--cards 0 --spare-ports ${#levels[@]})
for n in "${!levels[@]}"; do
	level=${levels[n]}
	cards+=(--qemu-arg=-device "--qemu-arg=crest,bus=port$n,simd=$level,workers=$((n + 1))")
	CREST_SIMD=$level ok "$level: the soft engine takes every profile" send_all soft "soft-$level"
done
in_guest send_through_cards "${cards[@]}"

for level in "${levels[@]}"; do
	succeeded "$level: the card takes every profile" "card-$level"
	n=0
	while read -r profile; do
		ok "$level: $profile" same_files "$level" $((++n))
	done <profiles
done
finish
