#!/bin/bash
# SPDX-License-Identifier: MIT
#
# What crest compare measures, against theory, and what it refuses.
# shellcheck disable=SC2016 # the dollars are jq's
. "$(dirname "$0")/../cli.sh"

# holds NAME FILTER ARGUMENT...: FILTER is true of the comparison's JSON
holds() {
	crest compare --json "${@:3}" >result.json
	ok "$1" jq -e 'def near($to; $by): (. - $to | fabs) <= $by;
		def covers($rate): .ber_low <= $rate and $rate <= .ber_high; '"$2" result.json
}

# refused REGEX ARGUMENT...
refused() {
	run crest compare "${@:2}"
	like "${*:2} is refused" "$status $stdout$stderr" "^2 crest: .*$1"
}

holds "the usual schemes are those that fit" '[.schemes[].scheme] | sort == ["ace,rounds=20",
	"clip,level=5,rounds=1", "dft", "dht", "lcpts", "mulaw,mu=4,level=12",
	"ofdm", "pts", "slm", "spr", "ti", "tpfdm,k=13", "tr,r=8"]' --used 52 --blocks 16
holds "a repeated grid has twostage" 'any(.schemes[]; .scheme == "twostage")' --repeat 2 --blocks 16
holds "schemes keep their order, and the gain needs no ofdm among them" \
	'[.schemes[].scheme] == ["slm", "dft"] and (.schemes[1].gain_db["1e-2"] | near(2.75; 0.15))' \
	slm --scheme dft
holds "the PAPR is that of tx" \
	".schemes[0].papr_db == $(crest tx --scheme pts --random 999 --seed 7 --json | jq .papr_db)" \
	--blocks 999 --seed 7 pts
holds "the CCDF falls from 1, through the levels" '.schemes[0] | .papr_db["1e-1"] as $level |
	.ccdf | .share[0] == 1 and .share == (.share | sort | reverse) and
	(.share[.papr_db | map(select(. < $level)) | length] | near(0.095; 0.006))' ofdm
holds "rate and side information" '[.schemes[] | .bits_per_block, .side_information_bits] ==
	[128, 4, 120, 0, 96, 0, 120, 0]' --blocks 16 slm slm,side=4 tr spr
holds "the cubic metric of OFDM is that of noise, and of a constant envelope -1.52/1.56" \
	'(.schemes[0].cubic_metric_db | near(4.0; 0.05)) and
	(.schemes[1].cubic_metric_db | near(-0.974; 0.001))' --fft 1024 --peak-oversample 1 \
	--blocks 1000 ofdm dft
holds "pi2bpsk has the error rate of BPSK, with a half shift too" \
	'all(.schemes[]; .evm_percent < 0.01 and (.errors[0].ber | near(0.0125; 0.0008)))' \
	--tones=-26..25 --mod pi2bpsk --half-shift --cp 8 --window 4 --blocks 4000 --ebn0 4 ofdm dft
holds "a shape takes pi2bpsk from 5.0 to 1.9 dB, at the same power" '.schemes |
	(.[0].papr_db.mean | near(5.0; 0.1)) and (.[1].papr_db.mean | near(1.9; 0.1)) and
	(.[1].power_change_db | near(0; 0.02)) and .[1].evm_percent < 0.01' \
	--fft 1024 --tones=-300..299 --mod pi2bpsk --blocks 1000 dft dft,shape=0.28
holds "a half-shifted tone misses a channel's null at DC" '.schemes[0].errors[0].bit_errors == 0' \
	--tones=-4..3 --half-shift --cp 1 --channel 1,-1 --snr 60 --blocks 100 ofdm
holds "only lcpts leaks, and only ti adds power" '.schemes | (.[0].leak_percent | near(14; 1.5))
	and .[1].leak_percent == 0 and .[0].power_change_db == 0 and .[1].power_change_db > 0 and
	all(.[]; .evm_percent < 0.001)' --fft 2048 --used 1702 --blocks 200 lcpts,v=8,w=2 ti
holds "the spectrum lies where the tones do" '.schemes[0].spectrum | .unit == "Hz" and
	([.frequency, .power_db] | transpose | all(.[]; if .[0] > 6e3 and .[0] < 18e3 then
	.[1] | near(0; 0.6) elif .[0] < -10e3 then .[1] < -20 else true end))' \
	--tones 4..20 --rate 64e3 ofdm

for grid in "" "--used 52 --cp 8,4 --window 2 --oversample 2 --gain 9" --real "--repeat 4" \
	"--pilots 3=4 --polarity 1,-1,-1" "--mod bpsk"; do
	# shellcheck disable=SC2086 # flags
	holds "BER at an Eb/N0 of 4 dB is Q(2.241) on the grid '$grid'" \
		'all(.schemes[].errors[0]; .ber | near(0.0125; 0.0006))' $grid --ebn0 4 ofdm dft slm
done
holds "16-QAM has the SER of theory" '.schemes[0].errors[0] | (.ser | near(0.222; 0.002)) and
	.symbols == 640000 and .bits == 2560000 and (.ebn0_db | near(3.98; 0.01))' \
	--mod 16qam --snr 10 ofdm
holds "leaking gains lcpts nothing" '.schemes[0].errors[0].ber | near(0.0125; 0.0006)' \
	--used 40 --ebn0 4 lcpts,rest=3
holds "errors on the side tones count" '.schemes | .[1].errors[0].ber > 2 * .[0].errors[0].ber' \
	--ebn0 4 slm slm,side=2
holds "in flat fading the interval is wide enough to hold the theory" '.schemes[0].errors[0] |
	covers(0.02327) and .ber_high - .ber_low > 0.002' --channel rayleigh --ebn0 10 ofdm
indoor=(--cp 7 --rate 20e6 --channel itu-indoor-a)
holds "each tone of ITU indoor A fades as Rayleigh's" '.schemes[0].errors[0] | covers(0.02327)' \
	"${indoor[@]}" --ebn0 10 ofdm
holds "a known channel is undone" 'all(.schemes[] | select(.scheme | test("clip") | not) | .errors[0];
	.bit_errors == 0 and .ber_high > 0)' \
	--cp 2 --channel fixed,gains=1/0.3-0.4j,delays=0/1.5 --mod 64qam --snr 60 --blocks 100
zf=$(crest compare --json "${indoor[@]}" --snr 15 dft | jq '.schemes[0].errors[0].ber')
holds "MMSE helps dft" ".schemes[0].errors[0].ber < $zf / 1.5" "${indoor[@]}" --snr 15 \
	--equaliser mmse dft

# Bussgang's theorem gives the distortion of clipped noise.
holds "clipping at the rms value" '.schemes[0].amplified |
	(.evm_percent | near(24.9; 0.3)) and .aclr_db == null' \
	--fft 1024 --peak-oversample 1 --blocks 500 --amplifier clip,backoff=0 ofdm
holds "a lower peak suffers less" '.schemes | .[0].amplified as $plain | .[1].amplified |
	.evm_percent < $plain.evm_percent - 1 and .aclr_db > $plain.aclr_db + 1' \
	--fft 256 --used 150 --cp 18 --window 8 --blocks 1000 --amplifier rapp,backoff=6 ofdm dft
holds "an amplifier leaves errors that no SNR removes" '.schemes[0].errors[0].ber > 0.001' \
	--mod 16qam --amplifier iqclip,gamma=1.5 --snr 100 --blocks 1000 ofdm
holds "the SNR is that after the amplifier" '.schemes[0].errors[0].ber | near(0.0125; 0.0006)' \
	--peak-oversample 1 --amplifier clip,backoff=-6 --ebn0 4 dft

holds "--max-papr picks among those under the limit" '.best | .under == ["ti", "dft"] and
	[.picks[] | .snr_db, .scheme, .close] == [6, "dft", [], 8, "dft", []]' \
	--snr 6..8:2 --max-papr 9.5 ofdm ti dft
run crest compare --snr 6 --max-papr 3 --papr-level max --blocks 100 ofdm
like "or says that there is none" "$stdout" 'No scheme has a PAPR \(max\) of at most 3 dB'
like "the table has a row for the scheme" "$stdout" $'\nofdm +7\\.[0-9]{2} .* 128 .* 192 +384 +Nayar'
crest compare --csv --snr 3,5 --blocks 100 slm,u=2 >curves.csv
is "--csv has every curve" "$(python3 -c 'import csv, sys
print(*sorted({(r["scheme"] + ":" + r["curve"]) for r in csv.DictReader(sys.stdin) if float(r["y"])}))
' <curves.csv)" "slm,u=2:ber slm,u=2:ccdf slm,u=2:ser slm,u=2:spectrum"
crest compare --blocks 100 --snr 3,5 --plot curves.svg slm,u=2 >/dev/null
ok "--plot draws them" grep -q slm,u=2 curves.svg
holds "one block is enough" '.complete and .schemes[0].spectrum.power_db == []' --blocks 1 ofdm

refused 'nonesuch' nonesuch
refused 'not a scheme' 'ofdm" fft="8'
refused 'too many' tpfdm,k={1..64}
refused 'keep one' --snr 1 --ebn0 1
refused 'keep one' --csv --json
refused 'first..last:step' --snr 0:2:20
refused 'first..last:step' --snr nan
refused 'at most 64' --snr 0..100
refused 'add --snr' --channel rayleigh
refused 'add --snr' --max-papr 9
refused '--blocks 10000' --max-papr 9 --snr 1 --blocks 9999
refused '--rate 20e6' --snr 1 --channel itu-indoor-a
refused '--rate 20e6' --snr 1 --channel tdl-a
refused 'spread=100: .*ns or us' --snr 1 --channel tdl-b,spread=100 --rate 20e6
refused '17.3046 samples late.*--cp 18' --snr 1 --channel tdl-c --rate 20e6 --cp 16
refused '6.2 samples late.*--cp 7' --snr 1 --channel itu-indoor-a --rate 20e6 --cp 16,6
refused 'less the window.*--cp 3' --snr 1 --channel 1,0.5 --cp 2 --window 2
refused 'tap 2' --snr 1 --channel 1,x
refused 'power is zero' --snr 1 --channel 0
refused '2 delays' --snr 1 --channel rayleigh,powers=0/0,delays=0
refused 'backoff=' --amplifier rapp
refused "option 'p': use one of backoff" --amplifier clip,backoff=3,p=2
refused 'wide: use a number of tones' --amplifier clip,backoff=3 --aclr-spacing wide
refused 'width, 64 tones' --amplifier clip,backoff=3 --aclr-spacing 63
refused 'svg' --plot curves.gif
finish
