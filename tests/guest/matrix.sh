#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Every way to reach memory, with every kind of interrupt, for 64-bit and 32-bit programs. There
# is a boot for each way. It has a card for each kind, and most of its memory above 4 GiB.
# One kernel will do.

. "$(dirname "$0")/../guest.sh"

# send BUILD ENGINE MEMORY SEED
send() {
	"$1/tests/guest/stream" "$2,depth=8" 'fft=64 used=50 cp=16,8 mod=64qam scheme=slm,u=4' "$3" 7 101 "$4"
}

# interrupts CARD: its kind of interrupt, and how many the kernel has seen
interrupts() {
	cat "/sys/class/crest/crest$1/device/msi_irqs/"* 2>/dev/null || echo intx
	awk -v name="crest$1" '$0 ~ name { for (i = 2; $i ~ /^[0-9]+$/; i++) n += $i } END { print n }' \
		/proc/interrupts
}

steps() {
	local card

	record domain cat /sys/class/crest/crest0/device/iommu_group/type
	for card in 0 1 2; do
		record $card-placement "$BUILD/tests/guest/placement" $card
		record $card-reset tee /sys/class/crest/crest$card/device/reset <<<1
		record $card-before interrupts $card
	done
	for card in 0 1 2; do
		record $card-64 send "$BUILD" /dev/crest$card registered $card &
		record $card-32 send "$BUILD/m32" /dev/crest$card allocated $card &
	done
	wait
	for card in 0 1 2; do
		record $card-after interrupts $card
		record $card-counters cat /sys/class/crest/crest$card/stats/{failed_jobs,resets}
	done
	# tests/run has the 64-bit ones with and without an IOMMU.
	if grep -q swiotlb=force /proc/cmdline; then
		record kselftests "$TOP/tests/run-kselftests" "$BUILD"/tests/kselftest/{alignment,job,register}_test
	elif [ -s domain.stdout ]; then
		record kselftests "$TOP/tests/run-kselftests" "$BUILD"/m32/tests/kselftest/*_test
	fi
	record sound guest_is_sound
}

judge_card() {
	local way=$1 card=$2 kind=$3 lowest slots got before after bits

	succeeded "$way, $kind: jobs on allocated and registered pages are right" "$card-placement"
	read -r lowest slots <<<"$stdout"
	ok "$way, $kind: those pages lie above 4 GiB" test "${lowest:-0}" -ge $((1 << 32))
	if [ "$way" = bounced ]; then
		ok "$way, $kind: they were bounced" test "${slots:-0}" -gt 0
	else
		is "$way, $kind: they were not bounced" "$slots" 0
	fi
	for bits in 64 32; do
		ok "$way, $kind: a $bits-bit program gets the soft engine's bytes" \
			same_bytes "$card-$bits" "$TMP/$card.soft"
	done
	read -r _ before < <(xargs <"$card-before.stdout")
	read -r got after < <(xargs <"$card-after.stdout")
	is "$way, $kind: the driver took that interrupt" "$got" "$kind"
	ok "$way, $kind: it arrives after a reset" test "${after:-0}" -gt "${before:-0}"
	is "$way, $kind: no job failed, and there was no other reset" \
		"$(xargs <"$card-counters.stdout")" "0 1"
}

machine=(--spare-ports 2 --qemu-arg=-M --qemu-arg=max-ram-below-4g=256M
	--qemu-arg=-device '--qemu-arg=crest,bus=port1,msix=off'
	--qemu-arg=-device '--qemu-arg=crest,bus=port2,msix=off,msi=off')

like "the 32-bit program is one" "$(readelf -h "$BUILD/m32/tests/guest/stream")" 'Class: +ELF32'
for card in 0 1 2; do
	send "$BUILD" soft plain $card >$card.soft
done

for way in direct translated bounced; do
	mkdir "$TMP/$way" && cd "$TMP/$way" || exit
	case $way in
	direct)
		in_guest steps "${machine[@]}"
		is "$way: there is no IOMMU" "$(<domain.status)" 1
		;;
	translated)
		in_guest steps --iommu "${machine[@]}"
		is "$way: there is an IOMMU" "$(<domain.stdout)" DMA
		succeeded "$way: the kselftests of the ABI pass as 32-bit programs" kselftests
		;;
	bounced)
		in_guest steps --append swiotlb=force "${machine[@]}"
		succeeded "$way: the kselftests of buffers and jobs pass" kselftests
		;;
	esac
	judge_card $way 0 msix
	judge_card $way 1 msi
	judge_card $way 2 intx
	succeeded "$way: no page stays pinned, and each card works" sound
done
finish
