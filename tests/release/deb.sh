#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The Debian packages, unpacked. tests/clean-root installs them.

. "$(dirname "$0")/../release.sh"

ok "the packages build" env CREST_BUILD="$TMP" "$TOP/tools/package/deb" || finish
is "there are seven" \
	"$(cd deb && printf '%s\n' *.deb | sed 's/_.*//' | grep -v dbgsym | LC_ALL=C sort | xargs)" \
	"crest crest-dkms gr-crest libcrest-dev libcrest0 libcrestkit0 python3-crest"
ok "lintian finds no error" lintian --allow-root --fail-on error deb/*.changes
diag "$stdout"
for package in deb/*.deb; do
	dpkg-deb -x "$package" root
done
ok "their command sends and receives" round_trip root/usr/bin/crest
ok "their example builds" "${cc[@]}" root/usr/share/doc/libcrest-dev/examples/simple.c \
	-Iroot/usr/include root/usr/lib/*/libcrest.so -lm -o simple
like "and runs" "$(LD_LIBRARY_PATH=$(echo root/usr/lib/*-linux-gnu) ./simple)" 'received: Bits go in'
ok "a user of the kit builds" "${cc[@]}" "$RELEASE/kit_user.c" -Iroot/usr/include \
	root/usr/lib/*/libcrest{kit,}.so -o kit
is "and runs" "$(LD_LIBRARY_PATH=$(echo root/usr/lib/*-linux-gnu) ./kit | jq .samples)" 7680
like "the kit brings what it links" "$(dpkg-deb -f deb/libcrestkit0_*.deb Depends)" 'libcrest0.*libjansson'
like "the Python package uses the shared libraries" \
	"$(readelf -d root/usr/lib/python3/dist-packages/crest/_native.abi3.so)" \
	'libcrestkit.so.0.*libcrest.so.0'
unpacked=(env LD_LIBRARY_PATH="$(echo "$TMP"/root/usr/lib/*-linux-gnu)" HOME="$TMP"
	PYTHONPATH="$TMP/root/usr/lib/python3/dist-packages"
	GRC_BLOCKS_PATH="$TMP/root/usr/share/gnuradio/grc/blocks")
ok "it and the blocks load" "${unpacked[@]}" /usr/bin/python3 -c \
	'import crest, gr_crest; crest.Profile(preset="lte5").transmit(bytes(1000))'
ok "the Companion compiles their example" "${unpacked[@]}" grcc -o . \
	root/usr/share/doc/gr-crest/examples/reducer.grc
ok "the driver comes with its rule" \
	test -s "root/usr/src/crest-$VERSION/dkms.conf" -a -s root/usr/lib/udev/rules.d/70-crest.rules
like "and its group" "$(dpkg-deb -I deb/crest-dkms_*.deb postinst)" 'addgroup.*crest.*dkms'
finish
