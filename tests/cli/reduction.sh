#!/bin/bash
# SPDX-License-Identifier: MIT
#
# --cfr and tr,set=gradient from the command line: near the limit, and unseen by a receiver.

. "$(dirname "$0")/../cli.sh"

# holds NAME FILTER COMMAND...: jq's FILTER is true of the command's report
holds() {
	run crest "${@:3}" --json
	# shellcheck disable=SC2154 # run sets it
	is "$1" "$(jq "$2" <<<"$stdout" 2>&1)$([ "$status" -eq 0 ] || echo "$stderr")" true
}

carrier=(--fft 1024 --used 600 --mod 64qam)
for case in 8:1.9 7:3.9 6:7.0; do
	holds "every block at ${case%:*} dB, for at most ${case#*:}% EVM" \
		".reduction | .missed_blocks == 0 and .evm_percent <= ${case#*:}" \
		tx "${carrier[@]}" --cfr "target=${case%:*},evm=15" --random 1000
done
for case in 12:7.2 30:6.2; do
	holds "${case%:*} reserved tones give a mean PAPR of at most ${case#*:} dB" \
		".papr_db.mean <= ${case#*:}" \
		tx "${carrier[@]}" --scheme "tr,set=gradient,r=${case%:*}" --random 100
done
holds "so many peaks that they are split, not solved one by one" \
	'.reduction | .missed_blocks == 0 and .evm_percent < 7' \
	tx --fft 65536 --used 38400 --cfr target=6 --random 2
holds "a target out of reach is counted, at the modulation's limit" \
	'.reduction | .missed_blocks == 20 and .evm_limit_percent == 3.5 and .max_evm_percent <= 3.5' \
	tx --fft 256 --mod 256qam --cfr target=3 --random 20 --records missed.csv
is "and so are its records" "$(awk -F, 'NR > 1 && $6 == 1 && $5 > 0.03' missed.csv | wc -l)" 20
holds "cfr's target takes the place of the scheme's" '.reduction.missed_blocks == 0' \
	tx --fft 256 --scheme tr,set=gradient,r=4,target=5,rounds=20 --cfr target=12 --random 20
crest tx --cfr target=3,evm=0.001 --random 100 --records tiny.csv >/dev/null
is "a tiny limit holds too" "$(awk -F, 'NR > 1 && $5 > 0 && $5 <= 1e-5' tiny.csv | wc -l)" 100
holds "without a target there is nothing to report" '.reduction == null' tx --random 1

# unseen NAME BYTES CFR PROFILE...: 1,000 blocks come back through a receiver with no --cfr
unseen() {
	numpy "open('in.bin', 'wb').write(np.random.default_rng(1).bytes(1000 * $2))"
	holds "$1 spends error" '.blocks == 1000 and .reduction.evm_percent > 1' \
		tx "${@:4}" --cfr "$3" in.bin -o out.cf32
	crest rx "${@:4}" out.cf32 -o back.bin >/dev/null
	ok "and a plain receiver decodes it" cmp in.bin back.bin
}

unseen "lte20 with 64-QAM at 8 dB" 900 target=8 --preset lte20 --mod 64qam
unseen "wifi20 with 16-QAM at 6 dB" 24 target=6 --preset wifi20 --mod 16qam

# Half of an NR grid is loaded, and every fourth tone of every second block is a reference signal.
numpy "
rng = np.random.default_rng(1)
grid = ((rng.integers(0, 4, (28, 612, 2)) * 2 - 3) @ [1, 1j] / 10**0.5).astype(np.complex64)
grid[:, 306:] = 0
mask = np.zeros((2, 612), bool)
mask[0, ::4] = True
np.save('grid.npy', grid)
np.save('turned.npy', grid.T)
np.save('mask.npy', mask.astype(np.complex64))
np.save('flags.npy', mask.T)
np.save('counts.npy', mask.astype(int))
mask.tofile('mask.bin')"
nr=(--preset nr20 --oversample 4 --mod 16qam --cfr target=7 grid.npy)
holds "a half-loaded grid reaches its target over its own mean power" \
	'.reduction.missed_blocks == 0 and .papr_db.max < 7.2 and .papr_db.max > 6.9' \
	tx "${nr[@]}" --protect mask.bin -o grid.ci16
crest rx --preset nr20 --oversample 4 grid.ci16 -o back.npy >/dev/null
ok "its empty and protected elements are exact in ci16, and the others are not" numpy "
grid = np.load('grid.npy')
error = abs(np.load('back.npy').reshape(grid.shape) - grid)
assert error[:, 306:].max() < 5e-4 and error[::2, ::4].max() < 5e-4, error[::2, ::4].max()
assert error[1::2, :306:4].mean() > 1e-2"
crest tx "${nr[@]}" --protect mask.npy -o again.ci16 --threads 1 >/dev/null 2>&1
ok "a mask of complex values is the same, on any number of threads" cmp grid.ci16 again.ci16
crest tx "${nr[@]}" --protect flags.npy -o flags.ci16 >/dev/null 2>&1
ok "and so is one of Booleans, tones by blocks" cmp grid.ci16 flags.ci16
crest tx "${nr[@]}" --protect counts.npy -o counts.ci16 >/dev/null 2>&1
ok "and one of integers" cmp counts.ci16 flags.ci16
exits "Booleans are no symbols" 1 'b1.*complex64' crest tx --preset nr20 flags.npy -o /dev/null
run crest tx "${nr[@]/grid/turned}" --protect mask.bin -o /dev/null
like "bytes beside symbols that are tones by blocks draw a warning" "$stderr" 'block after block'

printf '0 1 0\n' >text.mask
head -c 600 mask.bin >short.bin
exits "text is no mask" 1 'byte 0 is 48' crest tx "${nr[@]}" --protect text.mask -o /dev/null
exits "nor is a part of a block" 1 '600 marks.*612' \
	crest tx "${nr[@]}" --protect short.bin -o /dev/null
exits "no output replaces the mask" 2 'mask.bin' crest tx "${nr[@]}" --protect mask.bin -o mask.bin
exits "a mask needs cfr" 2 'protect.*--cfr' crest tx --random 1 --protect mask.bin
exits "symbols need a limit" 2 'evm=PERCENT.*mod' \
	crest tx --preset nr20 --cfr target=7 grid.npy -o /dev/null
exits "a pipe of symbols needs their power" 2 'power=DB' \
	crest tx --cfr target=7,evm=5 --in-format cf32 - -o /dev/null < <(head -c 512 /dev/zero)
exits "cfr needs a target" 2 'no target' crest tx --cfr evm=5 --random 1
exits "and knows its options" 2 'tagret.*target' crest tx --cfr tagret=5 --random 1
exits "a cap needs the gradient" 2 'cap needs set=gradient' crest tx --scheme tr,cap=3 --random 1

holds "compare takes cfr as a suffix" '.schemes | map(.scheme) ==
	["ofdm+cfr,target=7", "slm,u=8+cfr,target=7"] and .[1].evm_percent < .[0].evm_percent * 0.7 and
	(.[0] | .missed_blocks == 0 and .evm_percent > 3 and .evm_percent < 3.9 and .gain_db.max > 3)' \
	compare "${carrier[@]}" --blocks 200 ofdm+cfr,target=7 slm,u=8+cfr,target=7
holds "and measures an error that crosses decision borders from the true points" \
	'.schemes[0] | .evm_percent > 6 and .errors[0].ser > 0.1' \
	compare --fft 256 --used 150 --mod 1024qam --blocks 100 --snr 60 ofdm+cfr,target=5,evm=15
holds "--cfr is for every scheme" '.schemes | map(.scheme) == ["dft+cfr,target=5"]' \
	compare --blocks 10 --cfr target=5 dft

holds "info gives the tone map" '.tones | .pilot == [-21, -7, 7, 21] and .reserved == [-20, 5] and
	.side == [] and (.data | length) == 46' info --preset wifi20 --scheme tr,set=gradient,at=5/-20
run crest info --fft 16 --used 12 --scheme slm,side=2
like "and prints it as lists" "$stdout" $'data +-5..-1,2..6\npilot +none\nside +-6,1\n'
finish
