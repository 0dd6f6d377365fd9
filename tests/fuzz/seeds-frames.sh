# SPDX-License-Identifier: MIT
# shellcheck shell=bash

# Two frames, of which the second is turned, and a sample.
for profile in {0..5}; do
	printf '%b' "\\x0$profile\\x20" '\0\x05\0\0\0\0\0' '\0\x09\0\x02\0\0\0' \
		'\x02\x30\x08\x01\0\0\x80\x3f\0\0\0\0' '\x03\0\0\x80\x3f\0\0\0\0' >"seed$profile"
done
