#!/bin/bash
# SPDX-License-Identifier: MIT
#
# One CPU's reads reach the right device while another changes the memory map, as each reset and
# removal does. Without tools/vm/qemu-fixes, some that QEMU 7.2 or 10.0 emulates do not.
# Kernels: stock new
# One kernel will do.

. "$(dirname "$0")/../guest.sh"

steps() {
	record strays /usr/bin/python3 "$TOP/tests/guest/vm-remapping.py"
}

TIMEOUT=300 in_guest steps --cards 2 --no-load
recall strays
is "no read of a card's register goes astray" "$status $stdout$stderr" "0 0"
finish
