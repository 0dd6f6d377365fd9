#!/bin/bash
# SPDX-License-Identifier: MIT
#
# However a stream is cut into jobs, and whoever else uses the card, it gives the bytes of one call
# to the host's soft engine. With and without an IOMMU.
# One kernel will do.

. "$(dirname "$0")/../guest.sh"

# NAME DEPTH MEMORY BLOCKS JOBS PROFILE. Blocks end inside a byte, and prefixes and signs cycle.
alone() {
	local grid='fft=64 used=50 pilots=-21=1,7=-1,21=1 polarity=1,1,-1 cp=16,8,8,8,8 mod=64qam'

	cat <<-END
		1-allocated 8 allocated 1 3001 $grid scheme=slm,u=4
		1-registered 64 registered 1 3001 $grid
		7-allocated 4 allocated 7 503 $grid window=4 scheme=pts
		7-registered 1 registered 7 203 $grid output=ci16
		5000-allocated 2 allocated 5000 5 $grid window=4
		5000-registered 2 registered 5000 5 $grid scheme=slm,u=4 output=ci8
		5000-plain 64 plain 5000 5 $grid window=4 scheme=pts
	END
}

together() {
	cat <<-END
		together-ofdm 8 allocated 1 4001 fft=45 cp=5
		together-tpfdm 8 registered 7 1001 fft=64 oversample=2 scheme=tpfdm,k=8
		together-slm 2 allocated 5000 3 fft=128 used=99 scheme=slm,u=64
		together-pts 4 registered 7 1001 fft=128 mod=16qam scheme=pts,v=5
	END
}

# send ENGINE NAME DEPTH MEMORY BLOCKS JOBS PROFILE...
send() {
	"$BUILD/tests/guest/stream" "$1,depth=$3" "${*:7}" "$4" "$5" "$6" $(($5 + $6 + $3))
}

send_through_card() {
	local words

	record domain cat /sys/class/crest/crest0/device/iommu_group/type
	while read -ra words; do
		record "${words[0]}" send card "${words[@]}"
	done < <(alone)
	while read -ra words; do
		record "${words[0]}" send card "${words[@]}" &
	done < <(together)
	wait
	record counters cat /sys/class/crest/crest0/stats/{blocks,failed_jobs,resets}
}

total=0
while read -r name depth _ blocks jobs profile; do
	send soft "$name" "$depth" plain "$blocks" "$jobs" "$profile" >"$name.soft"
	total=$((total + blocks * jobs))
done < <(alone && together)

for mode in direct iommu; do
	mkdir "$TMP/$mode" && cd "$TMP/$mode" || exit
	if [ $mode = iommu ]; then
		in_guest send_through_card --iommu
		is "$mode: the card's addresses are translated" "$(<domain.stdout)" DMA
	else
		in_guest send_through_card
		is "$mode: the card has no IOMMU" "$(<domain.status)" 1
	fi
	while read -r name depth _ blocks jobs _; do
		ok "$mode: $name: $jobs x $blocks blocks, $depth deep" \
			same_bytes "$name" "$TMP/$name.soft"
	done < <(alone && together)
	is "$mode: the card made each block once, with no failure or reset" \
		"$(xargs <counters.stdout)" "$total 0 0"
done
finish
