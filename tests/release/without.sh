#!/bin/bash
# SPDX-License-Identifier: MIT
#
# A build without the formats' libraries works, and names the one that a file needs.

. "$(dirname "$0")/../release.sh"

for name in a.wav a.mat a.npz a.sigmf a.iq.tar a.wv; do
	crest tx --random 2 --rate 1M -o $name >/dev/null
done
mkdir build
cp -a "$BUILD"/{obj,*.a} build
# As in a fresh build, which has no record of the libraries.
rm build/obj/optional
ok "it builds" make -C "$TOP" -j2 B="$TMP/build" WITHOUT='sndfile matio archive expat nettle' \
	"$TMP/build/crest"
for case in a.wav:sndfile a.mat:matio a.npz:archive a.sigmf:archive a.iq.tar:archive; do
	exits "${case%:*} names its library" 1 "needs lib${case#*:}.*install lib.*-dev" \
		build/crest papr "${case%:*}"
done
exits "as does an output" 1 'b.npz needs libarchive' build/crest convert a.wv -o b.npz
is "a format that needs none is read" "$(build/crest papr a.wv --json | jq .samples)" 128
is "the usual command loads none of them at its start" \
	"$(ldd "$BUILD/crest" | grep -cE 'sndfile|matio|archive|expat|nettle')" 0
finish
