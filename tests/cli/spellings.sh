#!/bin/bash
# SPDX-License-Identifier: MIT
# A number or a name is written the same way wherever it stands.

# shellcheck source=tests/cli.sh
. "$(dirname "$0")/../cli.sh"

crest tx --random 10 -o a.cf32 >/dev/null

for hertz in '30.72 MHz' 30.72M 30720kHz ' 0.03072 ghz' 3.072e7; do
	like "tx reads '$hertz'" "$(report .profile tx --random 1 --rate "$hertz")" 'rate=30720000 '
	is "and so does papr" "$(report .rate papr a.cf32 --rate "$hertz")" 30720000
done
aclr() {
	report '.schemes[0].amplified.aclr_db' compare --rate 1M --blocks 50 --amplifier clip,backoff=3 \
		--aclr-spacing "$1" ofdm
}
is "and --aclr-spacing" "$(aclr '1.2 MHz')" "$(aclr 1200000)"

for count in 1e2 100.0 +100 ' 100 '; do
	like "a profile reads '$count'" "$(report .profile tx --random 1 --fft "$count")" '^fft=100 '
	is "and a scheme" "$(report .scheme tx --random 1 --scheme "slm,u=$count")" slm,u=100
	is "and a flag" "$(report .blocks tx --random "$count")" 100
	is "and a shard" "$(crest compare --blocks 1 --shard "$count/$count" ofdm | jq -c .shard.held)" '[100]'
done
is "and an engine" "$(report .workers info --engine 'soft, threads = 3e0')" 3
for count in 1e-1 2.5 1e17 2x; do
	exits "'$count' is no count in a scheme" 2 'whole number' crest tx --random 1 --scheme "slm,u=$count"
	exits "nor in a flag" 2 'whole number' crest tx --random 1 --seed "$count"
done

errors() {
	report '.schemes[0].errors[0].bit_errors' compare --cp 4 --blocks 50 --snr 5 --channel "fixed,gains=1/$1" ofdm
}
wanted=$(errors 0.5-1j)
for value in '0.5 - 1i' '(0.5+-1j)' 0.5-j '5e-1-1*I'; do
	like "a pilot may be '$value'" "$(report .profile tx --random 1 --pilots "3=$value")" 'pilots=3=0.5-1j '
	is "and a channel's gain" "$(errors "$value")" "$wanted"
	echo "$value" >value.csv
	is "and a cell" "$(report .mean_power_db papr value.csv)" 0.9691
done

exits "a scheme's option is guessed" 2 'did you mean partition' crest tx --random 1 --scheme pts,partiton=random
exits "and an engine's" 2 'did you mean threads' crest info --engine soft,thraeds=1
exits "and an amplifier's" 2 'did you mean backoff' crest compare --amplifier rapp,bakoff=3
exits "and a channel" 2 'did you mean rayleigh' crest compare --snr 1 --channel raleigh
exits "and a choice" 2 'did you mean mmse' crest compare --snr 1 --equaliser mse
exits "and a flag" 2 'did you mean --records' crest tx --recrods r.csv

finish
