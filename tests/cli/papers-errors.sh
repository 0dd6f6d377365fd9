#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Error rates and spectra through crest compare, against theory and the papers.
# shellcheck disable=SC2016 # the variables are jq's

. "$(dirname "$0")/../cli.sh"

# measure ARGUMENT...: compare, into the file that holds reads
measure() {
	crest compare "$@" --json >result.json
}

# holds NAME VALUES CONDITION: jq's filters, of the schemes and then of those values
holds() {
	local values

	values=$(jq -c '
		# The SNR, on this axis, at which the BER is 1e-3, from the two points measured.
		def needs(axis): .errors | map([axis, (.ber | log10)]) |
			.[0][0] + (.[1][0] - .[0][0]) * (-3 - .[0][1]) / (.[1][1] - .[0][1]);
		.schemes | '"$2" result.json)
	diag "$2: $values"
	is "$1" "$(jq 'def near(aim; by): length > 0 and all(. - aim | fabs <= by); '"$3" <<<"$values")" true
}

measure --fft 64 --blocks 2e4 --ebn0 6.6,7 ofdm tpfdm,k={1,2,4,8,16,32,64} dft dht wht slm pts tr
holds "QPSK in AWGN needs 6.8 dB, with any scheme" 'map(needs(.ebn0_db))' \
	'length == 14 and near(6.8; 0.2)'

# A block has one fade, so it takes many blocks, and they may be small.
measure --fft 8 --blocks 1e6 --channel rayleigh --ebn0 23,25 ofdm tpfdm,k=4 slm,u=4 pts,v=2 tr,r=2
holds "QPSK in flat Rayleigh fading needs 24.0 dB" 'map(needs(.ebn0_db))' 'near(24; 0.2)'

measure --fft 64 --mod 16qam --peak-oversample 1 --blocks 3e4 --snr 16.5,17.5 \
	ofdm spr,at=0/7/15/23/31/39/47/56 spr,w=4,at=0/15/31/47 ti
holds "16-QAM needs 16.5 dB, with spr too" '.[:3] | map(needs(.snr_db))' 'near(16.5; 0.2)'
holds "ti loses a little" '[(.[3] | needs(.snr_db)) - (.[0] | needs(.snr_db))]' 'near(0.6; 0.1)'

indoor=(--fft 64 --cp 16 --rate 20e6 --channel itu-indoor-a)
measure "${indoor[@]}" --blocks 3e4 --snr 25 tpfdm,k={1,2,4,8,16,32,64} dht wht dft
holds "indoors, errors grow with k" '.[:7] | map(.errors[0].ser)' \
	'. == unique and .[6] > 1.3 * .[0]'
holds "dht, wht and dft are like k=64" '.[6].errors[0].ser as $last | .[7:] | map(.errors[0].ser / $last)' \
	'near(1; 0.1)'

measure --fft 128 --used 64 --cp 16 --oversample 4 --blocks 2e4 ofdm tpfdm,k={2,4,8,16,32,64}
holds "the spectrum is the same for every k" \
	'.[0].spectrum.power_db as $plain | .[1:] | map([.spectrum.power_db, $plain] | transpose |
		map(.[0] - .[1] | fabs) | max)' 'near(0; 0.5)'

for copies in 1 2 4; do
	crest compare "${indoor[@]}" --repeat "$copies" --blocks 5e4 --snr 6,12 ofdm --json
done | jq -s '{schemes: map(.schemes[0])}' >result.json
holds "with more copies, errors fall faster" 'map(.errors | .[0].ber / .[1].ber)' \
	'.[1] > 1.5 * .[0] and .[2] > 1.5 * .[1]'

finish
