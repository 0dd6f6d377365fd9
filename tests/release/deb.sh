#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The Debian packages, unpacked. tests/clean-root installs them.

. "$(dirname "$0")/../release.sh"

ok "the packages build" env CREST_BUILD="$TMP" "$TOP/tools/package/deb" || finish
is "there are five" "$(cd deb && printf '%s\n' *.deb | sed 's/_.*//' | grep -v dbgsym | LC_ALL=C sort | xargs)" \
	"crest crest-dkms libcrest-dev libcrest0 libcrestkit0"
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
ok "the driver comes with its rule" \
	test -s "root/usr/src/crest-$VERSION/dkms.conf" -a -s root/lib/udev/rules.d/70-crest.rules
like "and its group" "$(dpkg-deb -I deb/crest-dkms_*.deb postinst)" 'addgroup.*crest.*dkms'
finish
