#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The driver's ABI has one layout.

. "$(dirname "$0")/../release.sh"

header=$TOP/uapi/crest_abi.h

constants -m64 "$header" >64.txt 2>warnings
is "every constant is reported" "$(wc -l <64.txt)" "$(grep -c ^const constants.c)"
like "a job's ranges start at byte 32" "$(<64.txt)" $'\nat_crest_sqe_range: 32\n'
is "every structure has its size asserted" "$(grep -c '^struct crest_' "$header")" \
	"$(grep -c '^CREST_ASSERT_SIZE' "$header")"
for flag in -m32 -mx32; do
	constants $flag "$header" >other.txt 2>>warnings
	ok "$flag gives the layout and the ioctl numbers of -m64" diff 64.txt other.txt
done
is "no structure has hidden padding" "$(<warnings)" ""
finish
