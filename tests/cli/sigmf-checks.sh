#!/bin/bash
# SPDX-License-Identifier: MIT
#
# SigMF metadata against its samples: their number, their hash, and extensions.

DEFINITION=$(realpath "$(dirname "$0")/../../Documentation/crest.sigmf-ext.md")
. "$(dirname "$0")/../cli.sh"

numpy '
import hashlib, json
data = np.random.default_rng(1).integers(-99, 99, 2000, "i1").tobytes()
def save(name, content=data, captures=(), annotations=(), **fields):
    def core(item):
        return {"core:" + key: value for key, value in item.items()}
    open(name + ".sigmf-data", "wb").write(content)
    json.dump({"global": core({"datatype": "ci8", **fields}), "captures": [*map(core, captures)],
               "annotations": [*map(core, annotations)]}, open(name + ".sigmf-meta", "w"))
def at(start, **fields):
    return {"sample_start": start, **fields}
save("plain")
save("fits", captures=[at(5000), at(5999)], annotations=[at(5000, sample_count=1000)], offset=5000)
save("noted", annotations=[at(0), at(900, sample_count=101)])
save("late", b"abc" + data, [at(0, header_bytes=3), at(1000, header_bytes=7), at(4000, header_bytes=9999)])
save("inside", data + b"abc", [at(0), at(1000, header_bytes=7)])
save("tuned", captures=[at(999, frequency=1e9)])
save("untuned", captures=[at(1000, frequency=1e9)])
save("needs", extensions=[{"name": "warp", "version": "1.0.0", "optional": False}])
save("offers", extensions=[{"name": "warp", "version": "1.0.0", "optional": True},
                           {"name": "crest", "version": "1.0.0", "optional": False}])
whole = b"ab" + data + b"c"
for name, content in ("hashed", whole), ("changed", whole[:-1] + b"d"):
    save(name, content, [at(0, header_bytes=2)], trailing_bytes=1, sha512=hashlib.sha512(whole).hexdigest().upper())
save("unhashed", sha512="")
pairs = np.resize(np.frombuffer(data, "i2"), 30000)
pairs.tofile("many.ci8")
save("many", np.c_[pairs * 0, pairs].tobytes(),
     [at(i, header_bytes=2, frequency=915000000 + i) for i in range(len(pairs))])'

figures='.samples, .mean_power_db, .peak_to_average_db'
plain=$(report "$figures" papr plain.sigmf-meta)

# reads NAME RECORDING REGEX: it gives the plain samples, and its messages match REGEX
reads() {
	run report "$figures" papr "$2.sigmf-meta"
	is "$1" "$stdout" "$plain"
	like "and says what it should" "$stderr" "$3"
}

reads "captures and annotations up to the last sample, from an offset" fits '^$'
reads "an annotation past the end" noted 'has 1000 samples.*annotations.* need 1001'
reads "captures past the end, with header bytes" late 'has 1000 samples.*sample 4000, and is ignored'
reads "a file that ends inside a header" inside 'has 1000 samples.*sample 1000, and is ignored'
is "only a capture with samples gives the frequency" \
	"$(for name in tuned untuned; do report .carrier convert $name.sigmf-meta -o x.ci8; done 2>/dev/null)" \
	$'1000000000\nnull'
crest convert tuned.sigmf-meta --carrier 2G -o retuned.sigmf-meta &>/dev/null
is "a given carrier replaces that of the captures" \
	"$(jq '.captures[]."core:frequency"' retuned.sigmf-meta)" 2000000000
sed 's/"core:sample_start": 900/& oops/' noted.sigmf-meta >plain.sigmf-meta
reads "an annotation that is not JSON" plain 'annotations are not checked'

crest tx --cp 9,3 --window 2 --random 10 -o cut.sigmf-meta >/dev/null
run crest papr cut.sigmf-meta
is "a whole recording of tx passes" "$status$stderr" 0
truncate -s $((8 * (640 + 60) - 8)) cut.sigmf-data
for command in papr measure 'tx --pad -o x' 'rx -o x' 'cfr --target 6 -o x'; do
	read -ra words <<<"$command"
	exits "${words[0]} refuses one that lacks a sample" 1 'ends after 9 of the 10 blocks' \
		crest "${words[@]}" cut.sigmf-meta
done
cp cut.sigmf-meta live.sigmf-meta
mkfifo live.sigmf-data
cat cut.sigmf-data >live.sigmf-data &
exits "so it is from a pipe" 1 'ends after 9 of the 10 blocks' crest papr live.sigmf-meta
jq '.global += {"crest:blocks": null, "crest:payload_bits": 1280}' live.sigmf-meta >cut.sigmf-meta
exits "the payload's length alone draws a warning" 0 'ends after 9 of the 10' crest papr cut.sigmf-meta

exits "an unknown required extension is an error" 1 'required extension is "warp"' \
	crest papr needs.sigmf-meta
reads "an optional one is none, nor is a known one" offers '^$'

reads "the hash is of the whole file" hashed '^$'
exits "another hash is an error, even for a byte that is no sample" 1 'SHA-512.*core:sha512' \
	crest papr changed.sigmf-meta
reads "a field that is no hash" unhashed 'core:sha512 is ""; it is not checked'

# Their metadata is over the 2 MiB that may be held at once.
is "30,000 captures, each with a header" "$(report "$figures" papr many.sigmf-meta)" \
	"$(report "$figures" papr many.ci8)"
crest cfr --target 6 many.sigmf-meta -o kept.sigmf-meta &>/dev/null
is "and cfr keeps them" "$(jq -c '.captures | [length, last]' kept.sigmf-meta)" \
	'[30000,{"core:sample_start":29999,"core:frequency":915029999}]'

sed -n '/^{/,/^}/p' "$DEFINITION" >example.json
printf hello >hello.txt
crest tx --fft 8 --scheme slm hello.txt -o hello.sigmf-meta &>/dev/null
is "the extension's example is what tx writes" "$(jq -S . example.json)" \
	"$(jq -S 'del(.global."core:recorder")' hello.sigmf-meta)"
finish
