#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Help, wrong command lines and wrong profiles, and the commands that only report.

. "$(dirname "$0")/../cli.sh"

commands=$(crest --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
like "the overview lists the commands" "$commands" 'tx.*rx.*schemes.*selftest'
for command in $commands; do
	like "$command has help with an example" "$(crest "$command" --help)" \
		"^Usage:.*--json.*Examples:.*crest $command"
	ok "and a place in the manual" grep -q "crest $command" "$TOP/Documentation/cli.rst"
done
like "profile flags come from the library" "$(crest help tx)" '--mod bpsk\|qpsk.*--peak-oversample L'
like "--version" "$(crest --version)" '^crest [0-9]+\.[0-9]+\.[0-9]+$'

exits "no command" 2 Usage crest
exits "a misspelt command" 2 'did you mean stats' crest stast
exits "a misspelt flag" 2 '--oversampel: did you mean --oversample' crest tx --oversampel 4
exits "an abbreviation" 2 'did you mean --random' crest tx --rand 4
exits "a long flag with one dash" 2 'did you mean --fft' crest tx -fft 64
exits "another command's flag" 2 'crest list --help' crest list --fft 64
exits "a missing value" 2 '--fft has no value' crest tx --fft --random 1
exits "a missing value at the end" 2 '--output has no value' crest tx --random 1 -o
exits "a value for a switch" 2 'takes no value' crest tx --random 1 --json=no
for count in 0 -1 1.5 ten 1e13 18446744073709551617; do
	exits "--random $count" 2 "--random $count: use a whole number from 1" crest tx --random "$count"
done
exits "no data" 2 'nothing to send' crest tx
exits "two sources of data" 2 'keep one' crest tx in.bin --random 1
exits "no output" 2 '-o FILE' crest tx in.bin
exits "a second file" 2 "'out.cf32' is one argument too many" crest tx in.bin out.cf32
exits "an unknown format" 2 '--out-format .mp3.*cf32' crest tx --random 1 --out-format mp3
exits "bits as samples" 2 'writes samples' crest tx --random 1 --out-format bits
exits "an unknown engine" 2 'sfot.*soft' crest tx --random 1 --engine sfot
exits "a device that is not there" 1 './crest9' crest tx --random 1 --engine ./crest9
exits "a value stays one value" 2 'mod' crest tx --random 1 --mod 'qpsk fft=128'
exits "even with quotes" 2 'quotes' crest tx --random 1 --mod 'qpsk" fft="128'
exits "a name cannot steer the terminal" 1 'a \[2Jb' crest tx $'a\e[2Jb' -o out.cf32

# wrong REGEX FLAG...: refused before any file is touched; the input does not even exist
wrong() {
	exits "tx ${*:2}" 2 "$1" crest tx "${@:2}" in.bin -o out.cf32
	exits "rx ${*:2}" 2 "$1" crest rx "${@:2}" in.cf32 -o out.bin
}
wrong 'fft.*65537.*8 to 65536' --fft 65537
wrong 'k=5.*64.*4' --fft 64 --scheme tpfdm,k=5
wrong '3.*twice' --tones 1,2,3,3
wrong '64.*-32.*63' --tones 1,64
wrong 'partiton.*partition' --scheme pts,partiton=random
wrong 'v=21.*u=' --scheme pts,v=21,w=4
is "no refusal left a file" "$(ls -A)" ""

is "values may be negative, joined or empty" \
	"$(report .profile tx --random=1e0 --gain -6 --tones -3..-1 --pilots '' -o/dev/null |
		grep -oE '(tones|gain|pilots)=[^ ]*' | paste -sd ' ')" "tones=-3..-1 gain=-6"
echo x >./--fft
is "-- ends the flags" "$(crest tx --json -o /dev/null -- --fft | jq .blocks)" 1

like "schemes lists each" "$(report '.schemes[].name' schemes)" '^ofdm tpfdm slm pts'
is "with its options' defaults" \
	"$(report '.schemes[2].options[] | select(.name == "u").default' schemes)" 16
is "with its operations and job flags" "$(report '.operations[], .job_flags[]' info)" "transmit reduce lead-in"
like "and in text" "$(crest schemes)" 'slm: .*u=.*\[16\].*The receiver needs'
is "info describes the engine" "$(report '.engine, .workers, .card' info --threads 3)" "soft 3 null"
like "and in text" "$(CREST_SIMD=generic crest info)" 'vector level +generic.*operations +transmit reduce.job flags +lead-in'
is "list works on any machine" "$(report '.cards | type' list)" array
exits "the soft engine keeps no counters" 2 'only cards' crest stats --engine soft
exits "a count without --watch" 2 'count needs --watch' crest stats --count 2
exits "an interval of nothing" 2 'interval 0: use seconds' crest stats --watch --interval 0
exits "stats of what is no card" 1 'crest list' crest stats --engine /dev/null
exits "the soft engine cannot be reset" 2 'only cards' crest reset --engine soft
exits "a reset of what is no card" 1 'no such card' crest reset --engine ./none
for threads in 1 3; do
	is "selftest passes with --threads $threads" \
		"$(report '.passed, (.tests | length > 0 and all(.passed))' selftest --threads $threads)" \
		"true true"
done
exits "a report that cannot be written" 1 'standard output' sh -c 'crest schemes >/dev/full'
finish
