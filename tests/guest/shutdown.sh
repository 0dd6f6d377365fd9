#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The kernel halts while jobs run. Only the driver stops the card then, and QEMU lives on, so the
# card's trace shows whether it still moves data.
# One kernel will do.

. "$(dirname "$0")/../tap.sh"

crest-vm --timeout "${TIMEOUT:-1200}" --log console --device-opts workers=1 --qemu-arg=-D \
	--qemu-arg=trace --qemu-arg=-d --qemu-arg='trace:crest_slice_*,trace:crest_job_*,trace:crest_reset' \
	-- "$BUILD/tests/guest/lifecycle" gone /proc/1/root/bin/busybox halt -nf </dev/null >output 2>&1 &
guest=$!
while kill -0 $guest 2>/dev/null && ! grep -qs 'System halted' console; do
	sleep 0.2
done
# Time for many slices, were the card still running.
sleep 1
ok "QEMU outlasts the kernel" kill $guest
wait $guest
diag "$(<output)"

events=$(grep -oE 'crest_\w+' trace)
like "the kernel halts" "$(<console)" 'System halted'
is "with no warning" "$(grep -E 'WARNING|BUG|Call Trace' console)" ""
ok "jobs were running" test "$(grep -c job_fetch trace)" -gt "$(grep -c job_complete trace)"
is "the last that the card does is to stop" "${events##*$'\n'}" crest_reset
finish
