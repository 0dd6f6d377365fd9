#!/bin/bash
# SPDX-License-Identifier: MIT
#
# crest convert, the raw datatypes, and files whose name does not tell what they are.

. "$(dirname "$0")/../cli.sh"

numpy '
import gzip, lzma, tarfile, zipfile
from scipy.io import savemat, wavfile
pairs = np.random.default_rng(1).integers(-3000, 3000, (2000, 2)).astype("<i2") + 500
x = (pairs @ [1, 1j] / 32768).astype("c8")
x.tofile("x.cf32")
(x * 1000).tofile("loud.cf32")
(x / 1000).tofile("faint.cf32")
x.real.astype("c8").tofile("real.cf32")
pairs[:, 0].tofile("voice.raw")
pairs.astype(">i2").tofile("big.raw")
np.array([0, 255, 127, 128], "u1").tofile("dongle.cu8")
np.arange(256, dtype="u1").tofile("all.cu8")
np.array([1.5 - 1.5j, 0.5 - 0.25j], "c8").tofile("two.cf32")
wavfile.write("wav.dat", 48000, pairs)
savemat("mat.dat", {"x": x})
savemat("mat4.dat", {"x": x}, format="4")
np.save(open("npy.dat", "wb"), x)
np.savez(open("npz.dat", "wb"), x=x)
np.savetxt("csv.dat", pairs, delimiter=",")
open("gzip.dat", "wb").write(gzip.compress(x.tobytes()))
open("xz.dat", "wb").write(lzma.compress(x.tobytes()))
with tarfile.open("tar.dat", "w") as archive:
    archive.add("x.cf32")
with tarfile.open("v7.dat", "w", format=tarfile.USTAR_FORMAT) as archive:
    archive.add("x.cf32")
old = bytearray(open("v7.dat", "rb").read())
old[257:512], old[148:156] = bytes(255), b" " * 8
old[148:155] = b"%06o\0" % sum(old[:512])
open("v7.dat", "wb").write(old)
open("octave.dat", "wb").write(b"Octave-1-L".ljust(16, b"\0") + x.tobytes())
np.full((2000, 2), 0x2C31, "<i2").tofile("steady.ci16")
(0x3138 + pairs // 300).tofile("level.ci16")
np.save("timed.npy", np.c_[np.arange(2000) / 1e6, x.real])
np.savetxt("real.csv", x.real)
with zipfile.ZipFile("zip.dat", "w") as archive:
    archive.write("x.cf32")
'

# values FILE TYPE
values() {
	od -An -v -t "$2" "$1" | xargs
}

convert() {
	crest convert "$@" >/dev/null
}

# Each format is read once and written once; 16 bits hold these samples, at .wv's scale nearly.
convert x.cf32 --rate 30.72M -o 0.sigmf-meta
last=0.sigmf-meta
for name in 1.wav 2.sigmf 3.iq.tar 4.mat 5.npz 6.dat:grmeta 7.wv; do
	format=()
	[[ $name != *:* ]] || format=(--out-format "${name#*:}")
	is "$last to ${name%:*} keeps the samples and the rate" \
		"$(report '.samples, .rate' convert "$last" -o "${name%:*}" "${format[@]}")" "2000 30720000"
	last=${name%:*}
done
for name in 8.npy 9.csv 10.cf64 11.c16; do
	convert "$last" -o "$name"
	last=$name
done
convert "$last" -o back.cf32
ok "all of them in a row give the samples back" cmp x.cf32 back.cf32

convert dongle.cu8 -o dongle.cf32
is "cu8 has its zero at 127.5" "$(values dongle.cf32 f4)" \
	"-0.99609375 0.99609375 -0.00390625 0.00390625"
convert all.cu8 -o all.sigmf-meta --out-format cu8
ok "and goes into a recording byte for byte" cmp all.cu8 all.sigmf-data
exits "sc16q11 saturates, with a safe gain" 0 '1 of 2 samples saturated.*--gain -6.64 is safe' \
	crest convert two.cf32 -o two.sc16q11
is "at twelve bits" "$(values two.sc16q11 d2)" "2047 -2048 1024 -512"
convert voice.raw --in-format ri16 -o voice.cf32
ok "ri16 is real" cmp real.cf32 voice.cf32
convert big.raw --in-format CI16_BE -o big.cf32
ok "ci16_be is big-endian" cmp x.cf32 big.cf32
for type in {ri,ru}{16,32}{_le,_be} rf{32,64}{,_be} c{u16,u32_be,i32_be,f32_be,f64_be} sc16; do
	crest convert real.cf32 --out-format "$type" -o - 2>/dev/null |
		crest convert - --in-format "$type" -o - 2>/dev/null | cmp -s - real.cf32 || echo "$type"
done >differ
is "each wide datatype is written as it is read" "$(<differ)" ""
exits "a real format does not drop Q" 2 'real samples.*complex format' \
	crest convert x.cf32 --out-format ri16 -o x.raw
exits "an unknown format" 2 "in-format.*ci17.*ri16" crest convert x.cf32 --in-format ci17 -o y.cf32

for name in loud faint; do
	is "--gain auto fills the range from a $name signal" \
		"$(report '(.peak_power_db * 10 | round), .saturated' convert $name.cf32 --gain auto -o y.ci8)" "-1 0"
done
exits "a faint one draws a warning without it" 0 'only -7.\.. dBFS.*--gain auto' \
	crest convert faint.cf32 -o y.ci16
exits "a pipe is not read twice" 2 'auto reads its input twice' \
	crest convert <(cat x.cf32) --gain auto -o y.ci8
for case in 'timed.npy:time axis' 'real.csv:Q is taken to be 0'; do
	run convert "${case%:*}" --gain auto -o y.ci16
	is "two passes over ${case%:*} give its warning once" "$(grep -c "${case#*:}" <<<"$stderr")" 1
done
convert loud.cf32 --gain 400 -o huge.cf32
exits "a gain that overflows" 1 'overflow a float' crest convert huge.cf32 --gain 400 -o y.cf64
exits "a gain that is no number" 2 'gain loud: use decibels' crest convert x.cf32 --gain loud -o y.ci8

payload 999 >in.bin
crest tx --scheme slm --mod 64qam in.bin -o sent.sigmf-meta &>/dev/null
convert sent.sigmf-meta --gain auto -o sent.sigmf --out-format ci16
ok "a recording of tx is received at its new gain" cmp in.bin <(crest rx sent.sigmf -o - 2>/dev/null)
for name in a.wav a.wv a.c16 a.cu8 a.sc16q11 a.iq.tar; do
	crest tx --rate 1M --mod 16qam in.bin -o $name &>/dev/null
	ok "tx and rx agree on the gain of $name" cmp -n 999 in.bin \
		<(crest rx --mod 16qam $name -o - 2>/dev/null)
done

cp 7.wv wv.dat
cp 2.sigmf sigmf.dat
cp 3.iq.tar iqtar.dat
cp 0.sigmf-meta meta.dat
while IFS=: read -r name what; do
	exits "$name.dat is not raw samples" 1 "$what" crest papr "$name.dat"
done <<'END'
wav:a WAV file, not cf32; .*--in-format wav
mat:MATLAB.*--in-format mat
mat4:MATLAB.*--in-format mat
npy:NumPy.*--in-format npy
npz:NumPy.*--in-format npz
csv:text.*--in-format csv
wv:--in-format wv
sigmf:--in-format sigmf-archive
iqtar:--in-format iqtar
meta:SigMF metadata
gzip:gzip.*unpack
xz:xz.*unpack
tar:tar file
v7:tar file
octave:Octave's binary.*-v7
zip:zip file.*unpack
END
exits "nor if a raw format is named" 1 'WAV file, not ci16' crest papr wav.dat --in-format ci16
exits "text is not 16-bit samples" 1 'text, not ci16' crest papr csv.dat --in-format ci16
for name in steady level; do
	is "$name.ci16 is samples, though its bytes are all print" \
		"$(report .samples convert $name.ci16 -o y.cf32)" 2000
done
exits "a header is seen through a pipe" 1 'GNU Radio.*--in-format grmeta' crest papr <(cat 6.dat)
exits "and under another container's name" 1 'WAV file, not npy' crest papr wav.dat --in-format npy
is "but an offset may step over its header" \
	"$(report .samples papr wav.dat --in-format ci16 --offset 11)" 2000

exits "the cure for a reference is its own option" 1 'with --reference-format wav' \
	crest measure x.cf32 --reference wav.dat
exits "rx tells of a rate that is not the profile's" 0 'has 30720000 samples a second.* 20000000' \
	crest rx --preset wifi20 1.wav -o y.bin

exits "an unknown extension draws a notice" 0 'y.iq is written as cf32.*--out-format' \
	crest tx --random 1 -o y.iq
exits "raw samples under a container's name draw a warning" 0 'warning: y.wav gets raw ci16' \
	crest tx --random 1 -o y.wav --out-format ci16
exits "tx takes a .mat file as a payload" 0 'payload bits.*--in-format mat' crest tx 4.mat -o y.cf32
exits "and rx writes one" 0 'bits.*--out-format mat' crest rx y.cf32 -o y.mat
ok "byte for byte" cmp -n "$(stat -c %s 4.mat)" 4.mat y.mat
exits "--variable needs a file that has some" 2 'variable x: x.cf32 is taken as cf32' \
	crest papr x.cf32 --variable x
exits "and so does --columns" 2 'columns 1,2: in.bin is taken as bits' \
	crest tx in.bin --columns 1,2 -o y.cf32

while read -ra words; do
	echo old >kept.csv
	crest "${words[@]}" kept.csv >/dev/full 2>/dev/null
	is "${words[0]} ${words[-1]} keeps the old file if its report is lost" "$? $(<kept.csv)" "1 old"
done <<'END'
tx --random 1 -o
tx --random 1 --records
rx a.c16 -o
cfr x.cf32 --target 6 -o
convert x.cf32 -o
measure a.c16 --reference a.wav --amplifier-out
END
finish
