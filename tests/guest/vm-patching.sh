#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The guest survives its kernel's patching of code that another CPU is running. Without the edit
# in tools/vm/qemu-fixes, one that QEMU 7.2 emulates seldom does.
# Kernels: stock new
# One kernel will do.

. "$(dirname "$0")/../guest.sh"

steps() {
	local i

	taskset --cpu-list 1 bash -c 'yes | cat >/dev/null' &
	taskset --cpu-list --pid 0 $$ >/dev/null
	# Each switch rewrites branches all over the scheduler.
	for ((i = 0; i < 1000; i++)); do
		echo $((i % 2)) >/proc/sys/kernel/sched_schedstats || return
	done
}

TIMEOUT=300 in_guest steps --cards 0 --no-load
finish
