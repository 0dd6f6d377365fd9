#!/bin/bash
# SPDX-License-Identifier: MIT
#
# All that the kernel and the machine can do to a card that is in use. lifecycle.c keeps it in use,
# and judges. The IOMMU makes any DMA to memory that the driver has let go a kernel warning.
# shellcheck disable=SC2317 # the guest calls these functions by name

# shellcheck source=tests/guest.sh
. "$(dirname "$0")/../guest.sh"
. "$TOP/tests/faults.sh"

# await COMMAND...: until it succeeds
await() {
	for _ in {1..1200}; do
		"$@" && return
		sleep 0.1
	done
	echo "never true: $*" >&2
	return 1
}

# monitor COMMAND: have the host give it to QEMU
monitor() {
	await test ! -e request && echo "$1" >request.new && mv request.new request
}

replug() {
	await test ! -e "/sys/bus/pci/devices/$FUNCTION" &&
		await slot_is_off &&
		monitor "device_add crest,id=card0,bus=port0,workers=1" &&
		await test -e /dev/crest0
}

# Power and its indicator are off, which is when QEMU lets go of the card.
slot_is_off() {
	(((0x$(setpci -s "$PORT" CAP_EXP+18.w) & 0x0700) == 0x0700))
}

unbind() {
	echo "$FUNCTION" >/sys/bus/pci/drivers/crest/unbind && test ! -e /dev/crest0 &&
		echo "$FUNCTION" >/sys/bus/pci/drivers/crest/bind
}

unplug() {
	monitor "device_del card0" && replug
}

# Cut the slot's power behind the kernel's back.
surprise() {
	local control

	control=$(setpci -s "$PORT" CAP_EXP+18.w) &&
		setpci -s "$PORT" CAP_EXP+18.w=0700:0720 "CAP_EXP+18.w=$control" && replug
}

# reset METHOD
reset() {
	echo "$1" >"/sys/bus/pci/devices/$FUNCTION/reset_method" &&
		echo 1 >"/sys/bus/pci/devices/$FUNCTION/reset"
}

recoveries() {
	dmesg | grep -c 'AER: device recovery successful'
}

has_recovered_since() {
	[ "$(recoveries)" -gt "$1" ]
}

# inject ERROR
inject() {
	local before

	before=$(recoveries)
	monitor "pcie_aer_inject_error card0 $1" && await has_recovered_since "$before"
}

is_given_up() {
	[[ $({ : <>/dev/crest0; } 2>&1) == *'No such device' ]]
}

# The card is sound until the error, and answers nonsense when the driver starts it again.
inject_for_good() {
	look_up && fault_register OFFSET 4 && fault_register VALUE $((0xffffffff)) &&
		arm BAD_REPLY NONE && monitor "pcie_aer_inject_error card0 MALF_TLP" &&
		await is_given_up
}

# The card vanishes once the driver has stopped it for the error. The kernel may take minutes over that.
inject_and_vanish() {
	local resets=/sys/class/crest/crest0/stats/resets before now

	look_up && read -r before <$resets && monitor "pcie_aer_inject_error card0 MALF_TLP" || return
	while read -r now <$resets && [ "$now" = "$before" ]; do :; done
	arm REMOVAL NONE && await is_given_up
}

revive() {
	look_up && arm NONE ONCE && echo 1 >"/sys/bus/pci/devices/$FUNCTION/remove" &&
		echo 1 >/sys/bus/pci/rescan
}

refuse_rmmod() {
	[[ $(rmmod crest 2>&1) == *'in use'* ]]
}

# Resets of every kind at once, and an unbind in their midst.
storm() {
	for _ in 1 2 3; do
		reset flr &
		crest reset &
		wait
	done
	reset flr &
	crest reset &
	unbind && wait
}

# scene NAME FATE COMMAND...: record lifecycle.c's verdict
scene() {
	record "$1" "$BUILD/tests/guest/lifecycle" "$2" bash -c "${*:3}"
}

steps() {
	FUNCTION=$(basename "$(realpath /sys/class/crest/crest0/device)")
	PORT=$(basename "$(realpath /sys/class/crest/crest0/device/..)")
	export FUNCTION PORT TOP
	# shellcheck disable=SC2046 # one word for each function
	export -f $(compgen -A function)

	scene rmmod undisturbed refuse_rmmod
	scene unbind gone unbind
	scene flr reset reset flr
	scene bus reset reset bus
	scene deadline late reset flr
	scene nonfatal reset inject POISON_TLP
	scene fatal reset inject MALF_TLP
	scene fatal_again reset inject MALF_TLP
	scene broken given-up inject_for_good
	revive
	if [ "${CREST_TEST_FULL:-0}" = 1 ]; then
		scene vanished given-up inject_and_vanish
		revive
	fi
	scene storm reset-gone storm
	scene unplug gone unplug
	scene surprise gone surprise
	record sound guest_is_sound
}

/usr/bin/python3 "$TOP/tests/guest/lifecycle-monitor.py" &
relay=$!
in_guest steps --iommu --monitor monitor --device-opts workers=1,faults=on
kill $relay 2>/dev/null

succeeded "rmmod is refused while a file is open, and disturbs no job" rmmod
succeeded "unbind and bind" unbind
succeeded "a function-level reset by sysfs" flr
succeeded "a bus reset by sysfs" bus
succeeded "ENTER keeps its deadline during a reset" deadline
succeeded "a PCIe error that is not fatal" nonfatal
succeeded "a fatal PCIe error" fatal
succeeded "a second fatal error finds config space to restore" fatal_again
succeeded "a fatal error after which the card does not start" broken
[ "${CREST_TEST_FULL:-0}" != 1 ] || succeeded "one during which it vanishes" vanished
succeeded "resets that race each other and an unbind" storm
succeeded "hot-unplug and replug" unplug
succeeded "surprise removal and replug" surprise
succeeded "no page is left pinned, and a job succeeds" sound
finish
