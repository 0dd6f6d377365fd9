#!/bin/bash
# SPDX-License-Identifier: MIT
#
# SigMF recordings: Crest's own, and other people's.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

# comes_back RECORDING
comes_back() {
	crest rx "$1" -o back.bin && cmp in.bin back.bin
}

# edit FILTER: b is the recording a, with jq's FILTER on its metadata
edit() {
	jq "$1" a.sigmf-meta >b.sigmf-meta
	cp a.sigmf-data b.sigmf-data
}

payload 10001 >in.bin
slm=(--fft 45 --cp '5,3' --oversample 2 --scheme slm --rate 1.5M)
crest tx "${slm[@]}" in.bin -o a.sigmf-meta --records a.csv &>/dev/null
is "the metadata says cf32_le, the samples' rate, and declares the extension" \
	"$(jq -c '.global | [."core:datatype", ."core:sample_rate", ."core:extensions"]' a.sigmf-meta)" \
	'["cf32_le",3000000,[{"name":"crest","version":"1.0.0","optional":true}]]'
is "it has the parts that SigMF requires" \
	"$(jq -c '[keys, .global."core:version", .captures]' a.sigmf-meta)" \
	'[["annotations","captures","global"],"1.2.5",[{"core:sample_start":0}]]'
is "and the choices" "$(jq '.global."crest:choices"[]' a.sigmf-meta)" "$(sed 1d a.csv | cut -d, -f2)"
ok "rx needs no option for the exact payload" comes_back a.sigmf-meta
ok "by either name" comes_back a.sigmf-data
for type in ci8:ci8 ci16:ci16_le ci32:ci32_le cf64:cf64_le cu8:cu8 cu16_be:cu16_be; do
	crest tx "${slm[@]}" in.bin -o B.SIGMF-DATA --out-format "${type%:*}" &>/dev/null
	is "a recording of ${type%:*}" "$(jq -r '.global."core:datatype"' B.SIGMF-META)" "${type#*:}"
	ok "comes back" comes_back B.SIGMF-META
done
crest tx in.bin --gain auto --carrier 3.5G --rate 1M -o c.sigmf-meta --json >c.json 2>/dev/null
is "the profile has the gain that auto found, and the capture the carrier" \
	"$(jq -r '.global."crest:profile", .captures[0]."core:frequency"' c.sigmf-meta)" \
	"$(jq -r '.profile, 3500000000' c.json)"

numpy 'np.random.default_rng(1).normal(size=200).astype("f4").tofile("grid.cf32")'
crest tx --pad grid.cf32 -o grid.sigmf-meta &>/dev/null
crest rx grid.sigmf-meta -o grid.out >/dev/null
ok "symbols come back as symbols, without the padding" numpy '
assert abs(np.fromfile("grid.out", "c8") - np.fromfile("grid.cf32", "c8")).max() < 1e-5'

edit 'walk(if type == "object" then to_entries | reverse | from_entries else . end)'
ok "metadata that was saved in another order" comes_back b.sigmf-meta
iconv -t utf-16 a.sigmf-meta >b.sigmf-meta
ok "or as UTF-16" comes_back b.sigmf-meta
sed 's/"core:version"/"a": NaN, "b": [-Infinity, ], "core:author": "\xe9", &/' a.sigmf-meta >b.sigmf-meta
ok "or with NaN, a spare comma and Latin-1" comes_back b.sigmf-meta
edit 'del(.captures, .annotations, .global."core:version") | .global."core:sample_rate" = "fast"
	| .global."crest:payload_bits" |= tostring | .global."crest:choices"[] |= tostring'
exits "or with missing and mistyped fields" 0 'core:sample_rate is "fast"' comes_back b.sigmf-meta
edit 'del(.global."core:datatype")'
exits "no datatype draws a warning" 0 'taken as cf32_le' comes_back b.sigmf-meta

while IFS='|' read -r filter message; do
	edit "$filter"
	exits "refused: $filter" 1 "$message" crest rx b.sigmf-meta -o x
done <<'END'
.global."core:datatype" = "cf16_le"|core:datatype is "cf16_le"
.global."core:trailing_bytes" = -1|core:trailing_bytes is -1
.captures[0]."core:header_bytes" = 1e9|fewer than the core:header_bytes
.global += {"core:trailing_bytes": 3, "crest:blocks": null}|ends inside sample
.global."crest:choices"[7] = 16|:[0-9]+: crest:choices has '16' for block 7
.global."crest:choices" = [1]|has none for block 1
.global."crest:payload_bits" = 1e6|payload is longer
.global."crest:profile" = "fft=7"|crest:profile cannot be used
.global."core:extensions"[0].version = "2.0.0"|later Crest
.global.deep = reduce range(70) as $i (0; [.])|at most 64 levels
.global.long = "x" * 3000000|too long
[.]|no object "global"
END
edit .
line=$(grep -n crest:blocks b.sigmf-meta | cut -d: -f1)
sed -i 's/"crest:blocks":/"crest:blocks"/' b.sigmf-meta
exits "bad JSON is refused with its line" 1 "b.sigmf-meta:$line: " crest rx b.sigmf-meta -o x
edit .
truncate -s 8000 b.sigmf-data
exits "so is a recording that was cut" 1 'ends after 10 of the 889 blocks' crest rx b.sigmf-meta -o x
exits "options that change the profile draw a warning" 0 'change the profile' \
	crest rx --mod 16qam a.sigmf-meta -o x
crest tx --preset lte5 --random 2 -o lte.sigmf-meta >/dev/null
exits "a preset yields to the recording, and says so" 0 '--preset has no effect.*lte.sigmf-meta' \
	crest rx --preset nr20 lte.sigmf-meta -o x
printf 'thirteen byte' >short.bin
while read -r stored given; do
	crest tx "$stored" short.bin -o rival.sigmf-meta >/dev/null 2>&1
	run crest rx "$given" rival.sigmf-meta -o back.bin
	ok "$given overrides a recording's $stored" cmp short.bin back.bin
	rm -f back.bin
done <<-EOF
	--used=52 --tones=-26..-1,1..26
	--tones=-26..-1,1..26 --used=52
EOF
like "other tones replace the recorded ones" \
	"$(report .profile rx --tones 1..9 lte.sigmf-meta -o x 2>/dev/null)" '^fft=512 tones=1..9 cp'
exits "but the options may not have both" 2 'both name the tones' \
	crest rx --used 300 --tones 1..9 lte.sigmf-meta -o x
jq '.global."crest:profile" = "fft=512 used=9 cp=\"40, 36,36,36,36,36,36\"  USED=\"300\""' \
	lte.sigmf-meta >rival.sigmf-meta
cp lte.sigmf-data rival.sigmf-data
like "the recording may spell its key in any way" \
	"$(report .profile rx --tones 1..400 rival.sigmf-meta -o x 2>/dev/null)" '^fft=512 tones=1..400 cp=40,36,'
for command in 'rx -o x' 'tx -o x' papr; do
	read -ra words <<<"$command"
	exits "${words[0]} does not take the metadata for samples" 2 '--in-format ci8: a.sigmf-meta is metadata' \
		crest "${words[@]}" a.sigmf-meta --in-format ci8
done
exits "the metadata is an input too" 2 'both input and output' \
	crest rx a.sigmf-data -o a.sigmf-meta --out-format bits
exits "and an output" 2 'two outputs' crest tx in.bin -o a.sigmf-data --records a.sigmf-meta
exits "a recording is no pipe" 2 'two files' crest tx in.bin -o - --out-format sigmf

ok "every datatype, with headers, a trailer and a second channel" numpy '
import itertools, json, subprocess
values = np.random.default_rng(1).integers(-128, 128, (128, 2, 2)) / 128
for part, kind, order in itertools.product("cr", "f32 f64 i8 i16 i32 u8 u16 u32".split(), "<>"):
    bits = int(kind[1:])
    stored = values if part == "c" else values[..., :1]
    stored = stored if kind[0] == "f" else (stored + (kind[0] == "u")) * 2 ** (bits - 1)
    stored = stored.astype(f"{order}{kind[0]}{bits // 8}")
    with open("other.dat", "wb") as data:
        data.write(b"abc" + stored[:50].tobytes() + b"defgh" + stored[50:].tobytes() + b"i")
    datatype = part + kind + ("_le" if order == "<" else "_be")
    with open("other.sigmf-meta", "w") as meta:
        json.dump({"global": {"core:datatype": datatype, "core:dataset": "other.dat", "core:offset": 9,
                              "core:num_channels": 2, "core:trailing_bytes": 1},
                   "captures": [{"core:sample_start": 9, "core:header_bytes": 3},
                                {"core:sample_start": 59, "core:header_bytes": 5}]}, meta)
    subprocess.run("crest rx --gain 0 other.sigmf-meta -o other.cf32".split(), check=True)
    got = np.fft.ifft(np.fromfile("other.cf32", "c8").reshape(2, 64), norm="ortho").ravel()
    assert abs(got - values[:, 0] @ [1, 1j * (part == "c")]).max() < 1e-5, datatype'

# The samples are put in place first; a folder then stands in the way of the metadata.
mkdir out
cp a.sigmf-data a.sigmf-meta out
mkfifo live
crest tx live -o out/a.sigmf-meta &>late.txt &
exec 3>live
eventually grep -q 'payload bits' late.txt
rm out/a.sigmf-meta && mkdir out/a.sigmf-meta
echo other >&3
exec 3>&-
wait $!
like "metadata that cannot be replaced is an error" "$? $(<late.txt)" '^1 .*cannot replace'
ok "and the old samples are back" cmp a.sigmf-data out/a.sigmf-data
is "with nothing left beside them" "$(find out -mindepth 1 | wc -l)" 2

# peak_kib ARGUMENT...
peak_kib() {
	/usr/bin/time -f %M -o peak.txt crest "$@" >/dev/null && cat peak.txt
}

for blocks in 50000 500000; do
	sent+=("$(peak_kib tx --fft 8 --scheme slm,u=2 --threads 1 --random $blocks --out-format ci8 \
		-o long.sigmf-meta)")
	received+=("$(peak_kib rx long.sigmf-meta -o /dev/null)")
done
ok "ten times the choices take no more memory to write" test "${sent[1]}" -lt $((sent[0] + 1024))
ok "nor to read" test "${received[1]}" -lt $((received[0] + 1024))
finish
