#!/bin/bash
# SPDX-License-Identifier: MIT
#
# --frame: files, pipes, reports and refusals. unit/test_frames.c has the channels.
# shellcheck disable=SC2317 # eventually calls functions by their names

. "$(dirname "$0")/../cli.sh"

GRID=(--fft 64 --used 52 --cp 16 --mod 16qam)
LINK=("${GRID[@]}" --frame 40)
BYTES=1036 SAMPLES=3664 # of a full frame

seq 3000 >in.txt
size=$(stat -c %s in.txt)
is "tx counts the frames, and what they cost" \
	"$(report '.frames, .bytes_per_frame, .samples_per_frame, (.overhead_percent | round), .papr_db.max < 12' \
		tx "${LINK[@]}" --in-format bits in.txt -o sent.cf32)" "14 $BYTES $SAMPLES 13 true"
ok "a pipe gives the same samples" cmp sent.cf32 \
	<(dd if=in.txt bs=77 status=none | crest tx "${LINK[@]}" - -o - 2>/dev/null)
is "--random gives whole frames" "$(report '.frames, .blocks' tx "${LINK[@]}" --random 400)" "10 400"
crest tx "${GRID[@]}" --scramble 1 in.txt -o plain.cf32 &>/dev/null
ok "the first frame is as the manual lays it out" numpy "
import zlib
x = np.fromfile('sent.cf32', 'c8').astype(complex)
tones = np.r_[-26:0, 1:27]
blocks = [np.fft.fft(x[at:at + 64], norm='ortho')[tones] for at in (16, 80, 160, 240, 320, 400)]
a = np.exp(-2j * np.pi * np.cumsum(np.arange(52) * np.diff(tones, prepend=0)) / 52)
assert np.allclose(blocks[:3], [a, a, a.conj()], atol=1e-5)
backoff = round(-80 * np.log10(abs(blocks[3][0])))
fields = bytes([1, 0, backoff, 0, 0, 0, 0]) + ($BYTES).to_bytes(3, 'little')
bits = np.unpackbits(np.frombuffer(fields + zlib.crc32(fields).to_bytes(4, 'little'), 'u1'))
coded = np.ravel([np.convolve(bits, [int(c) for c in f'{taps:b}']) % 2 for taps in (0o133, 0o171)], 'F')
placed = np.empty(236, int)
placed[np.arange(236) * 39 % 236] = coded
w = [1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0]
for n in range(312):
    w.append(w[n] ^ w[n + 1])
assert (np.ravel(blocks[3:]).view(float) < 0).tolist() == list(np.resize(placed, 312) ^ w[15:])
assert np.array_equal(x[464:464 + 39 * 80], np.fromfile('plain.cf32', 'c8')[:39 * 80])
text = open('in.txt', 'rb').read($BYTES)
open('first.bin', 'wb').write(text + zlib.crc32(fields[3:] + text).to_bytes(4, 'little'))"
ok "and so is its payload's CRC" cmp -n $((BYTES + 4)) first.bin \
	<(crest rx "${GRID[@]}" --scramble 1 --offset 464 sent.cf32 -o - 2>/dev/null)

/usr/bin/python3 "$TOP/tools/impair.py" sent.cf32 heard.cf32 --gain -30
is "rx measures the channel" \
	"$(report '.frames, .damaged, .missing, .bytes, (.snr_db, .offset_tones * 10, .clock_ppm / 5 | round)' \
		rx "${LINK[@]}" heard.cf32 -o out.txt)" "14 0 0 $size 31 23 4"
ok "and gives the exact bytes" cmp in.txt out.txt

crest tx "${LINK[@]}" --scheme slm,side=4 --gain auto in.txt -o sent.sigmf-meta --out-format ci8 &>/dev/null
ok "a recording needs no options" cmp in.txt <(crest rx sent.sigmf-meta -o - 2>/dev/null)
is "and declares the version that has frames" \
	"$(jq -r '.global | ."crest:frame", ."core:extensions"[0].version' sent.sigmf-meta | xargs)" "40 1.1.0"

cp heard.cf32 faded.cf32
dd if=/dev/zero of=faded.cf32 bs=8 seek=$((3 * SAMPLES)) count=$SAMPLES conv=notrunc status=none
run crest rx "${LINK[@]}" faded.cf32 -o out.txt --json
is "lost frames fail the run, with its report" \
	"$status $(jq -r '.damaged, .missing' <<<"$stdout" | xargs) $stderr" "1 1 1 crest: 2 of 14 frames were lost"
ok "and zeros keep their place" cmp out.txt \
	<(head -c $((2 * BYTES)) in.txt && head -c $((2 * BYTES)) /dev/zero && tail -c +$((4 * BYTES + 1)) in.txt)
exits "an input that ends early" 1 'before the last frame' \
	crest rx "${LINK[@]}" <(head -c $((8 * 2 * SAMPLES)) sent.cf32) -o out.txt
exits "one with no frames" 1 'no frame was found' crest rx "${LINK[@]}" plain.cf32 -o out.txt
ok "gives no bytes" has_size out.txt 0
exits "a --frame under the transmitter's" 1 "$BYTES bytes, but --frame 20 holds 516" \
	crest rx "${GRID[@]}" --frame 20 sent.cf32 -o out.txt

mkfifo bytes
crest tx "${LINK[@]}" bytes -o - 2>/dev/null | crest rx "${LINK[@]}" - -o - >live.txt 2>/dev/null &
exec 3>bytes
head -c $((2 * BYTES + 5)) in.txt >&3
ok "each frame comes out while the pipes stay open" eventually has_size live.txt $((2 * BYTES))
exec 3>&-
wait
ok "and the rest at their end" has_size live.txt $((2 * BYTES + 5))

mkfifo samples
crest rx "${LINK[@]}" samples -o stopped.txt &>/dev/null &
exec 3>samples
cat sent.cf32 >&3
head -c 1M /dev/zero >&3
kill -TERM $!
ok "a signal ends an input that has fallen silent" eventually has_size stopped.txt "$size"
exec 3>&-
wait
ok "and keeps what came" cmp in.txt stopped.txt
cat sent.cf32 <(printf abc) >torn.cf32
ok "a radio may stop inside a sample" cmp in.txt <(crest rx "${LINK[@]}" torn.cf32 -o - 2>/dev/null)
exits "a transmission that starts again" 1 "lacks its end, from frame 2 on.*byte $((2 * BYTES)) " \
	crest rx "${LINK[@]}" <(head -c $((8 * 2 * SAMPLES)) sent.cf32 && cat sent.cf32) -o out.txt
exits "another seed" 1 '14 of 14.*--scramble of tx' crest rx "${LINK[@]}" --scramble 2 sent.cf32 -o out.txt

exits "a grid that no radio would pass" 0 'no prefix.*whole rate' crest tx --frame 9 --random 9
exits "a scheme that needs records" 2 'slm.*side=4' crest tx --scheme slm --frame 9 in.txt -o x.cf32
exits "symbols" 2 'frame carries bytes' crest tx --frame 9 sent.cf32 -o x.cf32
exits "symbols from rx" 2 'frames carry bytes' crest rx "${LINK[@]}" sent.cf32 -o x.cf32
exits "too long a frame" 2 'frame 1000000: use from 1 to 209715' crest rx "${GRID[@]}" --frame 1e6 sent.cf32 -o x
exits "an empty payload" 1 'nothing to send' crest tx --frame 9 /dev/null -o x.cf32
finish
