#!/bin/bash
# SPDX-License-Identifier: MIT
#
# A failure at each allocation of each call that allocates, with and without an IOMMU.
# Kernels: debug

. "$(dirname "$0")/../guest.sh"

calls() {
	echo probe open load allocate register
}

fail_each() {
	local device call before

	cd /sys/kernel/debug || return
	echo 0 | tee {failslab,fail_page_alloc}/{verbose,ignore-gfp-wait} \
		fail_page_alloc/{ignore-gfp-highmem,min-order} >/dev/null || return
	cd "$OLDPWD" || return
	device=$(realpath /sys/class/crest/crest0/device)
	# Enabling a device runs ACPI's interpreter, which makes allocations of its own by the
	# thousand. Keep it enabled from one probe to the next.
	echo "${device##*/}" >"$device/driver/unbind" && echo 1 >"$device/enable" &&
		echo "${device##*/}" >/sys/bus/pci/drivers/crest/bind || return
	for call in $(calls); do
		before=$(</sys/kernel/debug/dma-api/disabled)
		record "$call" "$BUILD/tests/guest/allocations" "$call" "${device##*/}"
		# The DMA API's checker gives up when an allocation of its own fails. The call then
		# makes fewer, so the count has skipped some.
		if [[ $(<"$call.status") == 0 && $(</sys/kernel/debug/dma-api/disabled) != "$before" ]]; then
			record "$call" "$BUILD/tests/guest/allocations" "$call" "${device##*/}"
		fi
	done
	record sound guest_is_sound
	record unload rmmod crest
}

for mode in direct iommu; do
	mkdir "$TMP/$mode" && cd "$TMP/$mode" || exit
	# vmalloc() answers a failure with a bare call trace. A checker's report has a heading.
	options=(--kernel debug --memory 512M --cpus 1 --expect 'Call Trace:'
		--expect "DMA API's checker is off")
	# The interrupt core ignores a failure to make a file in /proc/irq, and warns on removing it.
	options+=(--expect 'WARNING: .* at fs/proc/generic.c:.* remove_proc_entry')
	[ $mode = direct ] || options+=(--iommu)
	in_guest fail_each "${options[@]}"
	for call in $(calls); do
		succeeded "$mode: $call survives a failure at each allocation" "$call"
		read -r failed refused <<<"$stdout"
		diag "${failed:-no} allocations failed, and ${refused:-no} calls"
		ok "$mode: some of them failed the call" test "${refused:-0}" -ge 4
	done
	succeeded "$mode: no page stays pinned, and the card works" sound
	succeeded "$mode: the module unloads" unload
done
finish
