#!/bin/bash
# SPDX-License-Identifier: MIT
#
# A comparison gives the same result however it is spread, and a part of it when it is cut short.
. "$(dirname "$0")/../cli.sh"

question=(--used 52 --cp '16,9' --window 2 --rate 20e6 --mod 16qam --blocks 20003
	--seed 18446744073709551615 --channel itu-indoor-a --equaliser mmse --ebn0 '10,20'
	--amplifier 'rapp,backoff=6' 'slm,u=4,side=4' 'spr,p=3')

# same NAME FILE: all but the speed is as in the single run
same() {
	local timeless='del(.schemes[].blocks_per_second)'

	ok "$1" diff <(jq "$timeless" whole.json) <(jq "$timeless" "$2")
}

# refused NAME REGEX ARGUMENT...
refused() {
	run crest compare --merge "${@:3}"
	like "$1 is refused" "$status $stdout$stderr" "^[12] crest: .*$2"
}

crest compare "${question[@]}" --threads 1 --json >whole.json
ok "the single run has errors to count" jq -e '.complete and .blocks == 20003 and
	all(.schemes[].errors[]; .bit_errors > 1000)' whole.json
crest compare "${question[@]}" --threads 5 --json >threads.json
same "threads change nothing" threads.json

ok "four shards run under GNU parallel" env PARALLEL_HOME="$TMP" \
	parallel --will-cite "crest compare ${question[*]} --shard {}/4 >{}.json" ::: 1 2 3 4
crest compare --merge 3.json 1.json 4.json 2.json --json >merged.json
same "they merge to the single run" merged.json

crest compare --merge 1.json 3.json --json >half.json 2>half.txt
like "missing shards draw a warning" "$(<half.txt) $(jq .complete half.json)" '2 of the 4 .* false'
crest compare --merge 2.json half.json 4.json --json >again.json
same "a partial merge merges on" again.json

refused "a shard twice" 'shard 1/4 a second time' 1.json 2.json 1.json
refused "one that a merge holds" 'shard 3/4 a second time' half.json 3.json
for change in "seed 2" "blocks 20004" "ebn0 10" "amplifier clip,backoff=6" "channel rayleigh"; do
	crest compare "${question[@]}" "--${change% *}" "${change#* }" --shard 2/4 >other.json
	refused "another $change" "another run.*'${change% *}'" 1.json other.json
done
crest compare "${question[@]}" --shard 2/5000 >other.json
refused "another number of shards" "another run.*'shards'" 1.json other.json
refused "a whole run" 'not a shard' whole.json
head -c 1000 1.json >cut.json
refused "a file cut short" 'cut.json:[0-9]+' cut.json
jq 'del(.seed) | .shard.states[0].peaks[0] = 1000000' 1.json >bad.json
refused "a damaged shard" 'damaged' bad.json
refused "a new question" 'from its files' 1.json --snr 3
run crest compare --shard 0/4
like "shards count from 1" "$status $stderr" '^2 .*from 1 to N'

for shard in 1 2 3; do
	crest compare --blocks 5 --shard $shard/3 slm >"small$shard.json"
done
is "a shard may be empty" "$(crest compare --merge small?.json --json | jq .blocks)" 5

# Job control keeps SIGINT from being ignored in the background.
set -m
crest compare --blocks 1e12 --threads 2 --json ofdm dft >part.json 2>part.txt &
# Until it has had a fifth of a second of the CPU.
while read -ra stat <"/proc/$!/stat" && ((stat[13] < 20)); do
	sleep 0.05
done
kill -s INT $!
wait $!
is "SIGINT gives the part that is done" \
	"$? $(jq '.blocks > 0 and .schemes[1].gain_db.mean > 1 and (.complete | not)' part.json)" "130 true"
like "and says so" "$(<part.txt)" 'interrupted after [0-9]+ of 1000000000000 blocks'
finish
