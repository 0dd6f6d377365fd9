#!/bin/bash
# SPDX-License-Identifier: MIT
#
# What make tells a newcomer: the packages that are missing, and its own help.
# shellcheck disable=SC2317 # exits and ok call functions by their names

. "$(dirname "$0")/../release.sh"

# make_with 'NAME...' ARGUMENT...: make, on a machine whose pkg-config knows only those
make_with() {
	local name

	rm -rf known && mkdir known
	for name in $1; do
		cp "$(pkg-config --variable pcfiledir "$name")/$name.pc" known
	done
	env -u PKG_CONFIG_PATH PKG_CONFIG_LIBDIR="$TMP/known" make -C "$TOP" B="$TMP/build" "${@:2}"
}

# examples TARGET VARIABLE: the words that the target's line of help gives to the variable
examples() {
	sed -n "s/^$1 .*$2='\([^']*\)'.*/\1/p" help.txt | grep . || echo "no-example-for-$1"
}

exits "without jansson, make names its package" 2 'packages libjansson-dev, or' make_with pciaccess
exits "without libpciaccess" 2 'packages libpciaccess-dev, or' make_with jansson
exits "without either" 2 'packages libjansson-dev libpciaccess-dev, or' make_with ''
exits "without pkg-config" 2 'packages pkgconf libjansson-dev' make_with '' PKG_CONFIG=./none
is "it has compiled nothing by then" "$(find build -name '*.o' 2>/dev/null)" ""
exits "another goal stops too" 2 'packages libjansson-dev' make_with pciaccess -n "$TMP/build/crest"
exits "and the unit tests name cmocka" 2 'packages libcmocka-dev, or' \
	make_with 'jansson pciaccess' "$TMP/build/obj/tests/unit/unit.o"
ok "the library needs none of them" make_with '' -n PKG_CONFIG=./none "$TMP/build/libcrest.so"
ok "nor does the help" make_with '' PKG_CONFIG=./none help

make -C "$TOP" help >help.txt
for name in $(examples check T); do
	if [[ $name == */* ]]; then
		ok "make check's example $name exists" test -f "$TOP/$name"
	else
		ok "make check's example $name is a suite" test -d "$TOP/tests/$name"
	fi
done
for name in $(examples lint F); do
	ok "make lint's example $name exists" test -e "$TOP/$name"
done
for name in $(examples fuzz T); do
	ok "make fuzz's example $name exists" test -f "$TOP/tests/fuzz/fuzz_$name.c"
done
parts=$("$TOP/tests/bench/run" --help | xargs)
for name in $(examples bench T); do
	like "make bench's example $name is a part" "$parts" "a part,.* ${name}[,;]"
done
is "no other line has an example" "$(grep "='" help.txt | cut -d ' ' -f 1 | sort | xargs)" "bench check fuzz lint"
finish
