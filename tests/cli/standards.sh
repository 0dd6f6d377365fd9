#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Presets and NR's phase compensation, against the standards' own numbers.

. "$(dirname "$0")/../cli.sh"

profile() {
	report .profile tx --random 1 "$@"
}

payload 120000 >in.bin

is "presets lists each" "$(report '.presets[].name' presets)" \
	"wifi20 lte1.4 lte3 lte5 lte10 lte15 lte20 nr20 nr40 nr100 wimax $(echo lte{1.4,3,5,10,15,20}-ul \
		nr20-15k nr400 wifi{20,80}-ax dvbt2-{8,32}k)"
like "and in text" "$(crest presets)" 'nr100 +4096 +3276 +0 +30 +122.88 +100 '
# Name, tones, their spacing, and the blocks that take this many microseconds
while read -r name tones spacing blocks time; do
	read -r rate grid < <(report \
		".presets[] | select(.name == \"$name\") | .rate, .data_tones, .tone_spacing" presets)
	is "$name: tones and timing" \
		"$grid $(report ".samples * 1e6 / $rate" tx --preset "$name" --random "$blocks")" \
		"$tones $spacing $time"
done <<-EOF
	wifi20 48 312500 1 4
	lte1.4 $((6 * 12)) 15000 7 500
	lte3 $((15 * 12)) 15000 7 500
	lte5 $((25 * 12)) 15000 7 500
	lte10 $((50 * 12)) 15000 7 500
	lte15 $((75 * 12)) 15000 7 500
	lte20 $((100 * 12)) 15000 7 500
	nr20 $((51 * 12)) 30000 14 500
	nr40 $((106 * 12)) 30000 14 500
	nr100 $((273 * 12)) 30000 14 500
	wimax 1702 10937.5 7 720
	lte1.4-ul $((6 * 12)) 15000 7 500
	lte3-ul $((15 * 12)) 15000 7 500
	lte5-ul $((25 * 12)) 15000 7 500
	lte10-ul $((50 * 12)) 15000 7 500
	lte15-ul $((75 * 12)) 15000 7 500
	lte20-ul $((100 * 12)) 15000 7 500
	nr20-15k $((106 * 12)) 15000 7 500
	nr400 $((264 * 12)) 120000 56 500
	wifi20-ax 234 78125 5 68
	wifi80-ax 980 78125 5 68
EOF
while read -r name tones time; do
	rate=$(report ".presets[] | select(.name == \"$name\") | .rate" presets)
	is "$name: tones, and a block's nanoseconds" \
		"$(report ".symbols_per_block, (.samples * 1e9 / $rate | round)" tx --preset "$name" --random 1)" \
		"$tones $time"
done <<-EOF
	dvbt2-8k 6817 $((896000 * 33 / 32))
	dvbt2-32k 27265 $((3584000 * 33 / 32))
EOF

head -c 126 in.bin >slot.bin
crest tx --preset lte1.4-ul slot.bin -o up.cf32 >/dev/null
ok "lte1.4-ul: a slot is the sum of TS 36.211 5.6, after the precoding of 5.3.3" numpy "
signs = 1 - 2.0 * np.unpackbits(np.fromfile('slot.bin', 'u1')).reshape(7, 72, 2)
grid = np.fft.fft(signs @ [1, 1j] / 2 ** .5, norm='ortho')
slot = [np.exp(2j * np.pi * np.outer(np.arange(-cp, 128), np.arange(-36, 36) + .5) / 128) @ a
        for cp, a in zip([10] + [9] * 6, grid)]
assert abs(np.fromfile('up.cf32', 'c8') - np.concatenate(slot) / 128 ** .5).max() < 1e-5"
is "compare takes only the grid of a preset that has a scheme" \
	"$(report '.schemes[].scheme' compare --preset lte1.4-ul --blocks 7 ofdm dft)" "ofdm dft"
like "and with none named, tries the usual ones" \
	"$(report '.schemes[].scheme' compare --preset lte1.4-ul --blocks 7)" "^ofdm .* dft "

exits "dft on a downlink's grid names the uplink's" 0 'not SC-FDMA.*--preset lte10-ul$' \
	crest tx --preset lte10 --scheme dft --random 1
run crest compare --used 52 --blocks 1 ofdm dft dft,shape=0.2
# shellcheck disable=SC2154 # run sets it
is "compare says so once, with tones that would do" "$(grep -c 'SC-FDMA.*=-26..25,' <<<"$stderr")" 1
exits "a wider gap counts too" 0 'not SC-FDMA.*no pilots' \
	crest tx --preset wifi20-ax --scheme dft --random 1
for grid in --preset=lte5-ul --preset=nr20 --fft=64 --tones=1..24 --tones=-15..15:2 --real \
	'--used=52 --scheme=dht'; do
	read -ra words <<<"$grid"
	run crest tx --scheme dft "${words[@]}" --random 1
	# shellcheck disable=SC2154 # run sets it
	is "no warning for $grid" "$status $stderr" "0 "
done

while read -r name fft edge gap places; do
	crest tx --preset "$name" --random 130 -o he.cf32 >/dev/null
	ok "$name: the unit's tones, and pilots from the scrambler's fifth bit" numpy "
bits = [1] * 7
for _ in range(134): bits.append(bits[-7] ^ bits[-4])
bins = np.fft.fft(np.fromfile('he.cf32', 'c8').reshape(130, -1)[:, -$fft:], norm='ortho')
tones, upper = abs(np.fft.fftfreq($fft, 1 / $fft)), np.array([$places])
assert abs(abs(bins) - (tones >= $gap) * (tones <= $edge)).max() < 1e-5
signs = np.resize([1, 1, 1, -1, -1, 1, 1, 1], 2 * len(upper))
assert abs(bins[:, np.r_[-upper[::-1], upper]] - np.outer(1 - 2 * np.array(bits[11:]), signs)).max() < 1e-5"
done <<-EOF
	wifi20-ax 256 122 2 22,48,90,116
	wifi80-ax 1024 500 3 24,92,158,226,266,334,400,468
EOF

crest tx --preset wifi20 --random 260 -o wifi.cf32 >/dev/null
ok "wifi20: the pilots follow the scrambler, from its second bit" numpy "
bits = [1] * 7
for _ in range(261): bits.append(bits[-7] ^ bits[-4])
pilots = np.fft.fft(np.fromfile('wifi.cf32', 'c8').reshape(-1, 80)[:, 16:])[:, [-21, -7, 7, 21]] / 8
assert abs(pilots - np.outer(1 - 2 * np.array(bits[8:]), [1, 1, 1, -1])).max() < 1e-5"

is "nr100: a slot has 61440 samples" "$(report .samples tx --preset nr100 --random 14)" 61440
crest tx --preset nr100 in.bin -o nr.cf32 >/dev/null
ok "nr100: each slot's first prefix is 352, across jobs, and DC carries data" numpy "
x, at = np.fromfile('nr.cf32', 'c8'), 0
for block in range(147):
    cp = 288 if block % 14 else 352
    assert (x[at:at + cp] == x[at + 4096:at + 4096 + cp]).all(), block
    assert abs(x[at + cp:at + cp + 4096].sum()) > 63
    at += cp + 4096
assert at == len(x)"

like "a key before the preset overrides it" "$(profile --cp 9 --preset LTE5)" 'used=300 cp=9 '
like "used replaces a preset's tones" "$(profile --used 24 --preset nr20)" '^fft=1024 used=24 cp'
like "and tones its used" "$(profile --preset lte5 --tones 1..9)" '^fft=512 tones=1..9 cp'
is "a later preset leaves nothing of an earlier one" \
	"$(profile --preset wifi20 --preset nr20)" "$(profile --preset nr20)"
exits "an unknown preset" 2 'did you mean lte20' crest tx --preset lte200 --random 1
is "empty pilots mean none" \
	"$(report .symbols_per_block tx --preset wifi20 --pilots "" --random 1)" 52
exits "a grid of pilots alone" 2 'data tone' crest tx --tones 1,2 --pilots 1=1,2=1 --random 1
exits "a grid of no tones" 2 'no data tone' crest tx --preset nr20 --tones "" --random 1

# The second carrier is off the raster, where it matters that time restarts with each subframe.
for carrier in 3610565000 3500000123; do
	nr=(--preset nr100 --carrier "$carrier")
	crest tx "${nr[@]}" in.bin -o turned.cf32 >/dev/null
	ok "carrier $carrier: TS 38.211 5.4" numpy "
cp = np.array(([352] + [288] * 13) * 2)
start = np.cumsum(cp + 4096) - 4096
turn = np.repeat(np.exp(-2j * np.pi * $carrier * start / 122.88e6), cp + 4096)
x = np.fromfile('nr.cf32', 'c8')
assert abs(np.fromfile('turned.cf32', 'c8') - x * np.resize(turn, len(x))).max() < 1e-5"
	crest rx "${nr[@]}" turned.cf32 -o back.bin >/dev/null
	ok "carrier $carrier: rx undoes it" cmp -n 120000 in.bin back.bin
done
crest tx "${nr[@]}" --gain auto in.bin -o nr.sigmf-meta >/dev/null
is "a recording has the carrier" "$(jq '.captures[0]["core:frequency"] + 0' nr.sigmf-meta)" "$carrier"
crest rx nr.sigmf-meta -o back.bin >/dev/null
ok "and needs no option" cmp in.bin back.bin
exits "a carrier without a rate" 2 'needs a rate' crest tx --carrier 1G --random 1
exits "a fraction of a hertz" 2 'whole hertz' crest tx --preset nr20 --carrier 1.5 --random 1
exits "a carrier for a real signal" 2 real crest tx --real --rate 1M --carrier 1G --random 1

aclr() {
	report '.. | .aclr_db? | numbers | round' compare --preset nr20 --oversample 4 --blocks 280 \
		--amplifier clip,backoff=30 ofdm "$@"
}
is "a preset's neighbours lie a channel away" "$(aclr --window 8)" \
	"$(aclr --window 8 --aclr-spacing 20M)"
ok "nr20 needs a window for 45 dB" test "$(aclr)" -lt 45 -a "$(aclr --window 8)" -gt 45
run crest compare --preset nr20 --carrier 3500010k --blocks 28 --snr 40 --json ofdm
# shellcheck disable=SC2154 # run sets it
is "compare's receiver is not upset by a carrier" "$(jq '.schemes[0].errors[0].bit_errors' <<<"$stdout")" 0
finish
