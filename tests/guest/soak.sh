#!/bin/bash
# SPDX-License-Identifier: MIT
#
# A little of `make soak`.
# One kernel will do.

. "$(dirname "$0")/../tap.sh"

ok "every job is right and ends once, and the kernel logs no warning" \
	"$TOP/tests/soak/run" $((${CREST_TEST_FULL:-0} ? 40000 : 4000)) 1
table=$stdout
diag "$table"
for row in 'Bad entries' 'Expired deadlines' 'Cancelled jobs' 'DMA errors' 'Lost interrupts' Kills \
	Resets Unbinds 'Good transmit jobs' 'Good reduce jobs'; do
	like "$row: some" "$table" "$row +[1-9]"
done
finish
