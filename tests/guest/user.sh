#!/bin/bash
# SPDX-License-Identifier: MIT
#
# A user with no privilege, under the default limit on locked memory, sends a file of any size and
# is told the cure for whatever stands in the way.
# One kernel will do.

. "$(dirname "$0")/../guest.sh"

# as_user PROGRAM ARGUMENT...
as_user() (
	ulimit -l 8192
	setpriv --reuid 65534 --regid 65534 --clear-groups "/tmp/$1" "${@:2}"
)

# send ENGINE FILE COMMAND...
send() {
	"${@:3}" tx --engine "$1" --fft 1024 --mod 1024qam "$2" -o -
}

send_as_user() (
	set -o pipefail
	send card /tmp/in.bin as_user crest | cksum
)

steps() {
	# The checkout may lie in a folder that is closed to others.
	install -m 755 "$BUILD/crest" "$BUILD/tests/guest/client" in.bin /tmp

	record unloaded as_user crest tx --random 1
	record unloaded-path as_user crest tx --engine /dev/crest0 --random 1
	record unloaded-reset crest reset
	modprobe crest
	record closed as_user crest tx --random 1
	record closed-reset as_user crest reset

	# As if the user had joined the node's group; dkms.sh tests the udev rule itself.
	chgrp 65534 /dev/crest0 && chmod 660 /dev/crest0
	record send send_as_user
	record within as_user client pin 8192
	record over as_user client pin 8196
	record raised /tmp/client pin 8196
	record reset as_user crest reset
	record resets cat /sys/class/crest/crest0/stats/resets
	record newer as_user client abi 2
	record older as_user client abi 0

	basename "$(realpath /sys/class/crest/crest0/device)" >/tmp/address
	cat /tmp/address >/sys/bus/pci/drivers/crest/unbind
	record unbound as_user crest tx --random 1
	cat /tmp/address >/sys/bus/pci/drivers/crest/bind
	record sound guest_is_sound
}

size=$((${CREST_TEST_FULL:-0} ? 100000000 : 32000000))
head -c $size /dev/urandom >in.bin
in_guest steps --no-load

says "an unloaded module" unloaded '^1 .*no driver.*modprobe crest'
says "the same, with the card named" unloaded-path '^1 .*/dev/crest0.*no driver.*modprobe crest'
says "the same, for a reset" unloaded-reset '^1 .*no card has the driver.*crest list'
says "a missing permission" closed '^1 .*/dev/crest0: permission denied.*group crest.*udev rule'
says "the same, for a reset" closed-reset '^1 .*CAP_SYS_ADMIN.*as root'
succeeded "the user sends $size bytes under a limit of 8 MiB" send
is "and gets the soft engine's samples" "$stdout" "$(send soft in.bin crest 2>/dev/null | cksum)"
succeeded "memory up to the limit can be registered" within
says "a page more cannot" over '^1 .*size=8392704.*RLIMIT_MEMLOCK.*8192 KiB.*ulimit -l.*buffer_new'
succeeded "but with privilege" raised
says "the right to a card is not the right to reset it" reset '^1 .*CAP_SYS_ADMIN.*as root'
is "and it was not reset" "$(<resets.stdout)" 0
says "a newer driver" newer '^1 .*driver has ABI 2, the library 1; install the libcrest'
says "an older driver" older '^1 .*driver has ABI 0, the library 1; load the crest.ko'
says "a card that the loaded module does not have" unbound '^1 .*no driver: bind it.*crest list'
succeeded "no page is left pinned, and a job succeeds" sound
finish
