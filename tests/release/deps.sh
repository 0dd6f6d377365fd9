#!/bin/bash
# SPDX-License-Identifier: MIT
#
# tools/deps and the guest's tools on a distribution that is not Debian, though it has dpkg.

. "$(dirname "$0")/../release.sh"

printf 'ID=ubuntu\nID_LIKE=debian\n' >os-release
mkdir bin known
for program in apt-get apt-cache sudo; do
	printf '#!/bin/sh\necho %s >>"%s/called"\n' $program "$TMP" | install /dev/stdin bin/$program
done
cp "$(pkg-config --variable pcfiledir jansson)/jansson.pc" known
elsewhere=(env -u PKG_CONFIG_PATH OS_RELEASE="$TMP/os-release" PATH="$TMP/bin:$PATH"
	PKG_CONFIG_LIBDIR="$TMP/known" CREST_BUILD="$TMP/build" XDG_CACHE_HOME="$TMP/cache")

run "${elsewhere[@]}" "$TOP/tools/deps"
like "it succeeds, and says that it installs nothing" "$status $stderr" '^0 .*nothing is installed'
like "a library that pkg-config knows is found" "$stderr" 'library +jansson +found'
like "another is missing, and has its Debian name too" "$stderr" 'pciaccess +missing +\(libpciaccess-dev '
like "commands and Python's modules are looked for" "$stderr" 'command +make +found.*python +numpy +found'
like "the rest is listed" "$stderr" 'equivalents .* busybox-static'
exits "the guest says what it needs" 1 'this is not Debian' "${elsewhere[@]}" "$TOP/tools/vm/kernel" stock
is "no package tool was called" "$(cat called 2>/dev/null)" ""
ok "and no build folder made" test ! -e build

like "--list gives the bare names" "$("$TOP/tools/deps" --list build)" '^make gcc [-a-z0-9 ]*$'
exits "an unknown purpose is refused" 1 'usage: ' "$TOP/tools/deps" everything
finish
