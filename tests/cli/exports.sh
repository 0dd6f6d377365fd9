#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The libraries export what crest.h declares and nothing else, and leave the process to its program.

. "$(dirname "$0")/../tap.sh"

# symbols FLAG... FILE
symbols() {
	nm --format=just-symbols "$@" | sed 's/@.*//; /^CREST_[0-9]/d; /:$/d; /^$/d' | sort -u
}

declared=$(sed -n 's/^[a-z].*[ *]\(crest_[a-z_]*\)(.*/\1/p' "$TOP/lib/api/crest.h" | sort)
like "the header declares functions" "$declared" crest_transmit
is "the shared library exports just those" \
	"$(symbols --dynamic --defined-only "$BUILD/libcrest.so")" "$declared"
is "so does the static one" \
	"$(symbols --extern-only --defined-only "$BUILD/libcrest.a")" "$declared"
is "it never prints, exits or handles a signal" \
	"$(symbols --dynamic --undefined-only "$BUILD/libcrest.so" |
		grep -Ex 'std(out|err)|(__)?v?printf(_chk)?|puts|perror|_?exit|abort|__assert_fail|signal|sigaction')" ""
finish
