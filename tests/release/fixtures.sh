#!/bin/bash
# SPDX-License-Identifier: MIT
#
# What each release wrote still opens whole. Never write a release's fixtures again.

. "$(dirname "$0")/../release.sh"

# What a merge must keep of a result, whatever fields it gains.
KEPT='[.blocks, .complete, (.schemes[] | .scheme, .papr_db.max, .papr_db."1e-1", .ccdf.share,
	(.errors[] | .bits, .bit_errors, .symbols, .symbol_errors))]'

for folder in "$RELEASE"/fixtures/*; do
	release=${folder##*/}
	run crest rx "$folder/recording.sigmf-meta" -o payload.txt
	is "$release: the recording opens with no warning" "$status:$stderr" 0:
	ok "$release: it gives its payload" cmp payload.txt "$folder/payload.txt"

	read -ra profile < <(jq -r '.global."crest:profile" | split(" ")[] |
		select(test("^(in|out)put=") | not) | "--" + .' "$folder/recording.sigmf-meta" | paste -s)
	cp "$folder/recording.sigmf-data" samples.ci16
	run crest rx "${profile[@]}" --records "$folder/records.csv" samples.ci16 -o padded.txt
	is "$release: the records open with no warning" "$status:$stderr" 0:
	ok "$release: they give the payload too" \
		cmp -n "$(stat -c %s "$folder/payload.txt")" padded.txt "$folder/payload.txt"

	is "$release: the shard gives its own result again" \
		"$(crest compare --merge "$folder/shard.json" --json 2>/dev/null | jq -c "$KEPT")" \
		"$(jq -c "$KEPT" "$folder/shard.json")"
	is "$release: which can still be merged with the rest of its run" \
		"$(crest compare --merge "$folder/shard.json" --json 2>/dev/null | jq -cS .shard.run)" \
		"$(jq -cS .shard.run "$folder/shard.json")"
	ok "$release: that result can be plotted" crest plot "$folder/shard.json" -o "$release.svg"

	[[ $release != 0.1.0 ]] || continue
	run crest rx "$folder/frames.sigmf-meta" -o framed.txt
	is "$release: its frames are received with no warning" "$status:$stderr" 0:
	ok "$release: and give the payload" cmp framed.txt "$folder/payload.txt"
done
ok "this release has its fixtures" test -d "$RELEASE/fixtures/$VERSION"
finish
