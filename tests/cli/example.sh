#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The manual's example programs.

. "$(dirname "$0")/../tap.sh"

export CREST_ENGINE=soft
examples=$TOP/Documentation/examples

run "$BUILD/examples/simple"
is "simple succeeds" "$status:$stderr" 0:
like "its blocks have a low PAPR" "$stdout" $'^(block [0-2]: candidate +[0-9]+, PAPR [4-6]\\.[0-9] dB\n){3}r'
like "its message comes back" "$stdout" 'received: Bits go in, .* come out\.$'
shared=$stdout

mkdir include
cp "$TOP/lib/api/crest.h" include
read -ra cc <<<"${CC:-cc} ${CFLAGS:-} ${LDFLAGS:-}"
ok "it builds as C99 from crest.h and the static library" "${cc[@]}" -std=c99 -pedantic -Wall \
	-Werror -Iinclude "$examples/simple.c" "$BUILD/libcrest.a" -lm -pthread -o simple
is "and prints the same" "$(./simple)" "$shared"

CREST_ENGINE=sfot run "$BUILD/examples/simple"
like "it reports a failure" "$status:$stderr" "^1:.*'sfot'.*soft"

profile=$(sed -n 's/^#define PROFILE "\(.*\)"$/\1/p' "$examples/streaming.c")
read -ra flags <<<"--${profile// / --}"
# Less than a block, exactly one job, and many turns of the buffers.
for size in 1 28608 500000; do
	seq 100000 | head -c $size >in.bin
	"$BUILD/examples/streaming" <in.bin >streamed.cf32
	is "streaming takes $size bytes" $? 0
	run crest tx "${flags[@]}" in.bin -o "$size.cf32"
	ok "and gives the samples of crest tx" cmp streamed.cf32 "$size.cf32"
done
run "$BUILD/examples/streaming" </dev/null
is "no input gives no samples" "$status:$stdout" 0:

ok "stream.c has at most 60 lines" test "$(wc -l <"$examples/stream.c")" -le 60
# A block takes 300 bytes. Part of one, just one, a byte more, and more jobs than the ring holds.
for size in 1 300 301 200001; do
	seq 100000 | head -c $size >in.bin
	run crest tx --preset lte20 --window 8 --cfr target=8 in.bin -o "lte-$size.cf32"
	for engine in soft,threads=0 soft,threads=2; do
		CREST_ENGINE=$engine "$BUILD/examples/stream" <in.bin >streamed.cf32
		is "stream takes $size bytes on $engine" $? 0
		ok "and gives the samples of crest tx" cmp streamed.cf32 "lte-$size.cf32"
	done
done
run "$BUILD/examples/stream" </dev/null
is "stream makes no samples of no input" "$status:$stdout" 0:
"$BUILD/examples/stream" <in.bin >/dev/full 2>full.txt
like "it reports a full disk" "$?:$(<full.txt)" '^1:.*No space'
finish
