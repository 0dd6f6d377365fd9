#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The libraries export just what their headers declare, and leave the process to its program.

. "$(dirname "$0")/../tap.sh"

# symbols FLAG... FILE
symbols() {
	nm --format=just-symbols "$@" | sed 's/@.*//; /^CREST\(KIT\)\?_[0-9]/d; /:$/d; /^$/d' | sort -u
}

# check LIBRARY HEADER FUNCTION: FUNCTION is one that the header must declare
check() {
	local declared

	declared=$(sed -n 's/^[a-z].*[ *]\(crest_[a-z_]*\)(.*/\1/p' "$TOP/$2" | sort)
	like "$1: the header declares functions" "$declared" "$3"
	is "$1: the shared library exports just those" \
		"$(symbols --dynamic --defined-only "$BUILD/$1.so")" "$declared"
	is "$1: so does the static one" \
		"$(symbols --extern-only --defined-only "$BUILD/$1.a")" "$declared"
	is "$1: it never prints, exits or handles a signal" \
		"$(symbols --dynamic --undefined-only "$BUILD/$1.so" |
			grep -Ex 'std(out|err)|(__)?v?printf(_chk)?|puts|perror|_?exit|abort|__assert_fail|signal|sigaction')" ""
}

# needed LIBRARY: beside the C library's parts and a sanitizer's
needed() {
	readelf -d "$BUILD/$1.so" | sed -n 's/.*NEEDED.*\[\(.*\)\.so.*/\1/p' |
		grep -Evx 'lib(c|m|pthread|[a-z]*san)|ld-linux.*' | sort | xargs
}

check libcrest lib/api/crest.h crest_transmit
check libcrestkit lib/kit/crestkit.h crest_measure
is "libcrest needs only the C library" "$(needed libcrest)" ""
is "libcrestkit needs libcrest and Jansson" "$(needed libcrestkit | sed 's/ libiconv//')" \
	"libcrest libjansson"
finish
