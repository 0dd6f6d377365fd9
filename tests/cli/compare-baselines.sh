#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The papers' baselines and the curve of theory in crest compare, and the user's own grid.
# shellcheck disable=SC2016 # the dollars are jq's
. "$(dirname "$0")/../cli.sh"

GRID=(--fft 256 --tones=-100..99)

# holds NAME FILTER ARGUMENT...: FILTER is true of the comparison's schemes
holds() {
	crest compare --json "${GRID[@]}" "${@:3}" >result.json
	ok "$1" jq -e 'def near($to; $by): (. - $to | fabs) <= $by; .schemes | '"$2" result.json
}

numpy '
rng = np.random.default_rng(1)
grid = (rng.choice([-3, -1, 1, 3], (300, 200, 2)) @ [1, 1j]) / 10**0.5
np.save("grid.npy", 0.1 * grid)
np.save("turned.npy", 0.1 * grid.T)
(0.1 * grid).astype("c8").ravel()[:-50].tofile("short.cf32")

bins = np.zeros((300, 1024), complex)
bins[:, np.arange(-100, 100)] = grid
x = np.fft.ifft(bins)
rms = np.sqrt(np.mean(abs(x) ** 2))

def papr(y):
    return np.mean(10 * np.log10(np.max(abs(y) ** 2, 1) / np.mean(abs(y) ** 2)))

y = x
for _ in range(3):
    y = y * np.minimum(1, rms * 10 ** (4 / 20) / abs(y))
    y = np.fft.ifft(np.fft.fft(y) * (bins != 0))
top = rms * 10 ** (12 / 20)
law = x / abs(x) * top * np.log1p(8 * abs(x) / top) / np.log1p(8)
print(papr(y), papr(law))
' >expected
read -r clipped companded <expected

holds "clip-and-filter peaks as NumPy's does, and leaks nothing" \
	".[0] | (.papr_db.mean | near($clipped; 0.02)) and .leak_percent < 0.001 and .evm_percent > 5" \
	--input grid.npy clip,level=4,rounds=3
holds "the mu-law peaks as NumPy's does, keeps the power and leaks, and its receiver undoes it" \
	".[0] | (.papr_db.mean | near($companded; 0.02)) and (.power_change_db | near(0; 0.1)) and
	.leak_percent > 0.3 and .evm_percent < 0.01" --input grid.npy mulaw,mu=8
holds "each pays in errors, through a channel too, and the mu-law has no floor" \
	'[.[].errors[0].ber] as $ber | all($ber[1:][]; . > 1.1 * $ber[0]) and
	.[2].errors[1].bit_errors == 0 and .[3].errors[1].bit_errors == 0' \
	--mod 16qam --cp 4 --channel 1,0.3j --snr 15,50 --blocks 300 ofdm clip,level=3 mulaw,mu=16 ace
holds "a level that nothing reaches changes nothing" \
	'.[0].papr_db == .[1].papr_db and .[1].evm_percent < 0.01' --blocks 100 --cp 16 --window 4 \
	ofdm clip,level=20
exits "a misspelt option is named" 2 'did you mean level' crest compare clip,lvel=3

for grid in "--fft 1024 --used 600" "--fft 256 --peak-oversample 1" "--fft 256 --real"; do
	# shellcheck disable=SC2086 # several options
	crest compare $grid --mod 16qam --blocks 5000 --json ofdm >result.json
	ok "theory is within 0.2 dB of OFDM at 1e-2 with $grid" jq -e '
		.schemes[0].papr_db["1e-2"] as $level | .theory.ccdf |
		.papr_db[.share | map(select(. > 0.0115)) | length] - $level | fabs < 0.2' result.json
done
crest plot result.json --theory -o with.svg
crest plot result.json -o without.svg
is "--theory draws it" "$(grep -l '>theory<' with.svg without.svg)" with.svg
jq '.theory.ccdf.share = 1' result.json >broken.json
exits "a broken one is named" 1 '\.theory\.ccdf\.share' crest plot broken.json -o broken.svg

for scheme in ofdm slm dft; do
	holds "a grid through $scheme has the PAPR of tx" \
		".[0].papr_db == $(report .papr_db tx "${GRID[@]}" --scheme $scheme grid.npy -o out.cf32)" \
		--input turned.npy "$scheme"
done
holds "cfr counts from the grid's own power" \
	'.[0] | (.papr_db.max | near(7; 0.1)) and .missed_blocks == 0' \
	--input grid.npy --mod 16qam ofdm+cfr,target=7
holds "ace takes a scaled grid" '.[0].gain_db["1e-1"] > 2' \
	--input grid.npy --mod 16qam --blocks 100 ace,symbol-power=-20
exits "or says that it could not" 0 'ace could not extend 10 of 10' \
	crest compare "${GRID[@]}" --input grid.npy --mod 16qam --blocks 10 ace
holds "the usual schemes are those that take any symbols" \
	'length > 6 and all(.[]; .blocks == 300 and (.evm_percent < 0.01 or (.scheme | test("clip"))))' \
	--input short.cf32 --pad
exits "a part of a block needs --pad" 1 'block 299, after 150.*--pad' \
	crest compare "${GRID[@]}" --input short.cf32
exits "a scheme that takes tones is refused" 2 'takes 184 symbols' \
	crest compare "${GRID[@]}" --input grid.npy tr
exits "so are errors" 2 'leave out --snr' crest compare "${GRID[@]}" --input grid.npy --snr 10
finish
