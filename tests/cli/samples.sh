#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Raw samples of each type, and what tx takes a file for.

. "$(dirname "$0")/../cli.sh"

payload 4800 >in.bin
crest tx in.bin --gain -15 -o floats.cf32 &>/dev/null
for file in a.ci8:i1:7 a.CS8:i1:7 a.ci16:i2:15 a.Sc16:i2:15 a.ci32:i4:31; do
	IFS=: read -r name type bits <<<"$file"
	crest tx in.bin -o "$name" &>/dev/null
	ok "$name is the floats at -15 dB, times 2^$bits, rounded" numpy "
wanted = np.fromfile('floats.cf32', '<f4').astype(float) * 2**$bits
assert abs(np.fromfile('$name', '<$type') - wanted).max() <= 0.5 + 2**$bits * 1e-7"
	ok "and gives the payload back" cmp in.bin <(crest rx "$name" -o - 2>/dev/null)
done
crest tx in.bin --gain -15 -o a.cf64 &>/dev/null
ok "cf64 is the floats exactly" numpy '
assert (np.fromfile("a.cf64", "<f8") == np.fromfile("floats.cf32", "<f4")).all()'
ok "and gives the payload back, by its name and through a pipe" cmp in.bin \
	<(dd if=a.cf64 bs=1001 status=none | crest rx - --in-format CF64 -o - 2>/dev/null)

crest tx in.bin --gain 0 -o loud.cf32 &>/dev/null
count=$(report .saturated tx in.bin --gain 0 -o loud.ci32 2>/dev/null)
ok "ci32 saturates, and is counted" numpy "
wanted = np.rint(np.fromfile('loud.cf32', '<f4').astype(float) * 2**31)
kept = wanted.clip(-2**31, 2**31 - 1)
assert (np.fromfile('loud.ci32', '<i4') == kept).all()
assert $count == (kept != wanted).reshape(-1, 2).any(1).sum() > 0"
exits "with a warning" 0 'warning: .*saturat' crest tx in.bin --gain 0 -o loud.ci32

printf '\x00\x40\x00\x80' >pair.ci16
exits "symbols that end inside a block" 1 'after 1 of its 64.*--pad' crest tx pair.ci16 -o x
crest tx pair.ci16 --pad -o pair.cf32 &>/dev/null
ok "the ci16 pair 16384, -32768 is 0.5-1j, and --pad adds zeros" numpy '
grid = np.fft.fft(np.fromfile("pair.cf32", "c8"), norm="ortho")
assert abs(grid - np.r_[0.5 - 1j, np.zeros(63)]).max() < 1e-6'
is "--pad adds nothing to whole blocks" "$(report .blocks tx --pad a.ci16 -o x.cf32 2>/dev/null)" 300
exits "rx warns of symbols that integers cannot hold" 0 'symbols did not fit' \
	crest rx --gain -30 floats.cf32 -o big.ci8
is "and never wraps them" "$(numpy 'print(*np.unique(np.fromfile("big.ci8", "i1")))')" "-128 127"

head -c 1027 a.ci16 >cut.ci16
exits "a file cut inside a sample" 1 'inside sample 256' crest rx cut.ci16 -o x
for case in 'np.inf:infinite' 'np.nan:NaN' '1e300:too large'; do
	numpy "np.r_[np.zeros(20001), ${case%:*}].tofile('bad.cf64')"
	exits "cf64 that is ${case#*:}" 1 "sample 10000 is ${case#*:}" crest rx bad.cf64 -o x
done
cp floats.cf32 capture.dat
exits "no file is taken for bits in silence" 0 'capture.dat is taken as payload bits' \
	crest tx capture.dat -o /dev/null
is "unless it was named so" "$(crest tx --in-format bits capture.dat -o /dev/null 2>&1 >/dev/null)" ""
exits "nor is another kind of file taken for floats" 2 'no format of samples' crest rx a.TXT -o x
exits "a full disk is an error" 1 'No space' crest tx in.bin --out-format cf64 -o /dev/full
finish
