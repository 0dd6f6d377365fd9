#!/bin/bash
# SPDX-License-Identifier: MIT
#
# crest measure on signals with known damage: bands, ACLR, delay, gain, EVM and the pictures.

. "$(dirname "$0")/../cli.sh"

numpy '
random = np.random.default_rng(1)

def carrier(centre, width, db=0, size=2**16):
    inside = abs(np.fft.fftfreq(size) - centre) < width / 2
    tones = inside * np.exp(2j * np.pi * random.random(size))
    return np.fft.ifft(tones) * size / inside.sum() ** 0.5 * 10 ** (db / 20)

def late(x, delay):
    return np.fft.ifft(np.fft.fft(x) * np.exp(-2j * np.pi * np.fft.fftfreq(len(x)) * delay))

def save(**signals):
    for name, x in signals.items():
        x.astype("c8").tofile(name + ".cf32")

sent = carrier(-0.1, 0.09, -20) + carrier(0.25, 0.09, -30)
damage = (carrier(-0.1, 0.09, -60) + carrier(0.25, 0.09, -50) + carrier(-0.2, 0.09, -65)
          + carrier(0.35, 0.09, -110) + carrier(-0.3, 0.09, -90))
save(sent=sent, heard=late(sent + damage, 37.3) * 0.5j, early=late(sent, -0.25)[5000:30000] * -1e3,
     long=np.r_[carrier(0, 1, -70, 600000), sent], other=carrier(-0.1, 0.09), tiny=sent[:40],
     short=sent[:500], short_late=late(sent, 2.6)[:500], silent=0 * sent)
pair = carrier(-0.3, 0.02) + carrier(0.31, 0.02)
loop = np.tile(carrier(0.1, 0.3, size=1000), 20)
bursts = sent * (np.arange(len(sent)) % 20000 > 18000)
save(pair=pair, pair_late=late(pair, 0.5), loop=loop, loop_late=late(loop, -37.5),
     loop_after=np.r_[np.zeros(5037), loop], bursts=bursts, bursts_late=np.r_[np.zeros(25000), bursts])
wide = carrier(0, 0.5, size=2**18)
save(wide=wide, parted=np.r_[wide[:140000], carrier(0, 0.5, 6, 122144)])'

# near NAME FILE FILTER TOLERANCE WANTED...: the numbers that jq's FILTER gives of FILE
near() {
	local got
	got=$(jq -c "[$3]" "$2")
	ok "$1" /usr/bin/python3 -c "got, wanted = $got, [$(IFS=, && echo "${*:5}")]
assert len(got) == len(wanted) and all(abs(a - b) <= $4 for a, b in zip(got, wanted)), got"
}

known=(--rate 100M '--bands=-10M:9M,25M:9M' --spacing 10M)
crest measure heard.cf32 --reference sent.cf32 "${known[@]}" --json >after.json
near "the delay, the gain and the phase" after.json '.delay, .gain_db, .phase' 0.01 37.3 -6.02 1.571
near "the EVM by band, and in all" after.json '.bands[].evm_percent, .evm_percent' 0.05 1 10 3.16
near "each band's power" after.json '.bands[].power_db' 0.1 -26.02 -35.98
near "the ACLR, up to 80 dB" after.json '.aclr_db | .lower, .upper, .lower2' 0.2 45 80.04 70
near "the error's spectrum lies under the signal's by the EVM" after.json \
	'[.error_spectrum, .spectrum | .power_db[740:796] | add / 56] | .[0] - .[1]' 0.3 -20.04
is "a channel beyond the rate has none" "$(report '.aclr_db | .upper > 0, .upper2' measure sent.cf32 \
	--bands 0.25:0.09 --spacing 0.15)" "true null"
crest measure heard.cf32 --rate 100M --json >found.json
near "the bands are found" found.json '.bands[] | .centre_hz, .width_hz' 4e4 -10e6 9e6 25e6 9e6
near "and the usual spacing is their width over 0.9" found.json .aclr_db.lower 0.2 45
is "papr is the same command" "$(crest papr heard.cf32 --rate 100M --json)" "$(<found.json)"
is "pipes give the same" "$(crest measure - --reference <(cat sent.cf32) "${known[@]}" --json \
	< <(cat heard.cf32) | jq 'del(.input, .reference.input)')" \
	"$(jq 'del(.input, .reference.input)' after.json)"
like "the report in text" "$(crest measure heard.cf32 --reference sent.cf32 "${known[@]}")" \
	'9 MHz at -10 MHz, -26\.0. dBFS, EVM 1\.0.%.*ACLR +4[45]\.. dB below \(9 MHz at -20 MHz\).*delay +37\.[23].*at 90\.0 deg'

while read -r input reference delay why; do
	crest measure "$input.cf32" --reference "$reference.cf32" --json >fit.json 2>/dev/null
	near "$why" fit.json '.delay, .evm_percent' 0.02 "$delay" 0
done <<'END'
sent sent 0 a signal is its own copy
early sent -5000.25 a part of the reference, much louder
long sent 600000 a delay of many times its length
sent long -600000 and the other way round
pair_late pair 0.5 narrow carriers far apart
loop_late loop -37.5 of a periodic signal's delays, the least
loop_after loop 5037 unless silence tells them apart
bursts_late bursts 25000 bursts
short_late short 2.6 500 samples
END
is "the delay counts from the file's start" \
	"$(report '.delay | round' measure heard.cf32 --reference sent.cf32 --offset 1000)" 37

exits "another signal" 1 'other.cf32 does not hold the signal of sent' \
	crest measure other.cf32 --reference sent.cf32
exits "one that parts from it" 1 'then parts from it' crest measure parted.cf32 --reference wide.cf32
exits "a silent reference" 1 'silent.cf32 is silent' crest measure sent.cf32 --reference silent.cf32
exits "a tiny one" 1 '40 samples.*64 or more' crest measure sent.cf32 --reference tiny.cf32
crest tx --random 9 --rate 2e6 -o fast.sigmf-meta >/dev/null
exits "another rate" 1 '1000000 Hz.*2000000 Hz' \
	crest measure sent.cf32 --rate 1M --reference fast.sigmf-meta
exits "one pipe for both" 2 'both take standard input' crest measure - --reference -
exits "bands that overlap" 2 "--bands: band '0:0.2' overlaps" crest measure sent.cf32 --bands 0:0.2,0.1:0.1
exits "a spacing inside the band" 2 "at least the outer band's width, 9000000" \
	crest measure sent.cf32 "${known[@]}" --spacing 5M
exits "a spacing in hertz with no rate" 2 'add --rate' crest measure sent.cf32 --spacing 5M
exits "a short file limits the ACLR" 0 'ACLR may be better' crest measure short.cf32

for blocks in 12000 60000; do
	send=(crest tx --used 40 --random "$blocks" -o -)
	/usr/bin/time -f %M -o $blocks.kib crest measure <("${send[@]}" 2>/dev/null) \
		--reference <("${send[@]}" 2>/dev/null) --json >$blocks.json
done
near "long pipes are compared to their ends" 60000.json '.samples - .compared_samples, .evm_percent' 0.01 256 0
ok "in no more memory" test "$(<60000.kib)" -lt $(($(<12000.kib) + 8192))

# texts FILE: the words of a picture, which must be well-formed
texts() {
	/usr/bin/python3 -c 'import sys, xml.etree.ElementTree as tree
print(*("".join(text.itertext()).strip() for text in tree.parse(sys.argv[1]).iterfind(".//{*}text")))' "$1"
}

# shellcheck disable=SC2016 # the backquotes are the point
name='<b>&`x`_@1.cf32'
cp heard.cf32 "$name"
crest measure "$name" --reference sent.cf32 "${known[@]}" --plot sheet.svg >/dev/null
for text in "$name" 'sent.cf32 (reference)' "ACLR $(jq '.aclr_db.lower * 10 | round / 10' after.json)" \
	'Error density' AM/AM AM/PM 'Share of samples' 'Band of 9 MHz at 25 MHz' 'gain -6.02 dB'; do
	ok "the sheet has '$text'" grep -qF "$text" <(texts sheet.svg)
done
crest measure sent.cf32 --rate 100M --json | jq 'del(.format, .version, .bands, .aclr_db, .adjacent)' >old.json
crest plot old.json after.json -o both.svg
like "plot overlays measurements, in release 0.1.0's form too" "$(texts both.svg)" \
	"sent.cf32 +heard.cf32 .*Mean dBFS -19.59 -25.6. .*EVM % - 3.1"
like "and draws them in text" "$(crest plot old.json after.json)" 'Share of samples.*b  heard.cf32'
jq '.transfer.output_db[0] = "x"' after.json >bad.json
exits "a damaged measurement" 1 'bad.json: .transfer.output_db\[0\]' crest plot bad.json -o bad.svg
exits "a picture may not replace the reference" 2 'sheet.svg' \
	crest measure sent.cf32 --reference sheet.svg --plot sheet.svg
finish
