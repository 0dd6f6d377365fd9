#!/bin/bash
# SPDX-License-Identifier: MIT
#
# crest plot: what the pictures show, that text stays text, and what it refuses.

. "$(dirname "$0")/../cli.sh"

cat >a.json <<'END'
{ "format": "crest-compare", "version": 1, "label": "small", "profile": "fft=64 cp=0",
  "channel": "awgn", "snr_axis": "snr", "amplifier": null, "schemes": [
  { "scheme": "ofdm",
    "ccdf": { "papr_db": [5, 7, 9, 11], "share": [1, 0.5, 0.002, 0] },
    "spectrum": { "unit": "Hz", "frequency": [-2e6, 0, 2e6], "power_db": [-40, 0, null] },
    "errors": [ { "snr_db": 3, "ebn0_db": 0, "ber": 0.1, "ber_low": 0.09, "ber_high": 0.11, "ser": 0.2 },
                { "snr_db": 9, "ebn0_db": 6, "ber": 0.002, "ber_low": 0, "ber_high": 0.003, "ser": 0.004 },
                { "snr_db": 30, "ebn0_db": 27, "ber": 0, "ber_low": 0, "ber_high": 1e-6, "ser": 0 } ] },
  { "scheme": "slm,u=16", "ccdf": { "papr_db": [4, 6, 7], "share": [1, 0.3, 0.002] } } ] }
END

# texts FILE: the texts of an SVG, which must be well formed, one a line
texts() {
	/usr/bin/python3 -X utf8 -c 'import sys, xml.etree.ElementTree as tree
for text in tree.parse(sys.argv[1]).iterfind(".//{*}text"):
    print("".join(text.itertext()).strip())' "$1"
}

# shows NAME FILE TEXT...
shows() {
	is "$1" "$(printf '%s\n' "${@:3}" | grep -vxFf <(texts "$2"))" ""
}

# drawn FILTER [ARGUMENT...]: plot what jq's FILTER makes of a.json into out.svg
drawn() {
	jq "$1" a.json >changed.json && crest plot changed.json "${@:2}" -o out.svg
}

ok "an SVG" crest plot a.json -o a.svg
shows "it has every panel, a key and a title" a.svg 'PAPR (dB)' 'Frequency (MHz)' 'Es/N0 (dB)' \
	'Bit error rate' 'Symbol error rate' ofdm slm,u=16 'small; awgn'
is "nothing in it has a scale of 0, which renderers refuse" "$(grep -cF 'scale(0.00)' a.svg)" 0
crest plot a.json -o a.PNG
is "a PNG, in any letter case" "$(head -c 4 a.PNG | tail -c 3)" PNG
crest plot a.json -o a.pdf
is "a PDF" "$(head -c 4 a.pdf)" %PDF
crest plot - -o again.svg <a.json
ok "standard input gives the same picture" cmp a.svg again.svg
is "the report" "$(report '.output, .results' plot a.json a.json -o two.svg)" "two.svg 2"

crest plot a.json --only ber --no-title -o ber.svg
is "one panel, whose axes leave out the point without errors" "$(texts ber.svg | xargs)" \
	"10-3 10-2 10-1 100 3 4 5 6 7 8 9 ofdm slm,u=16 Bit error rate Es/N0 (dB)"
like "the CCDF in text" "$(crest plot a.json)" '1e0 . b+ +a+.*1e-3.*PAPR \(dB\).*a  ofdm.*b  slm,u=16'
crest compare --blocks 1e3 --peak-oversample 1 ofdm dft --json >real.json
like "a constant envelope is an upright line, and ten blocks end the axis" \
	"$(crest plot real.json)" '1e-1 . *b .*1e-2 \+-'
ok "compare draws by itself" crest compare --blocks 100 --snr 0,3 --amplifier clip,backoff=3 ofdm --plot own.svg
shows "with every panel" own.svg 'PAPR (dB)' 'Power density (dB)' 'Bit error rate'
ok "a curve of one point" drawn '.schemes |= [.[0] | .errors |= .[:1] | .ccdf[] |= .[:1]]'

drawn '.label = "large" | .snr_axis = "ebn0" | .schemes[0].spectrum.unit = "tones"' a.json
shows "an overlay names the grids, and keeps units apart" out.svg 'ofdm; small' 'ofdm; large' \
	awgn 'Frequency (MHz)' 'Frequency (tones)' 'Eb/N0 (dB)'
drawn '.profile = "fft=64 cp=16"' a.json
shows "runs with one label are named by their own keys" out.svg 'ofdm; cp=0' 'ofdm; cp=16'
drawn '.schemes = [.schemes[1] + {scheme: ("s" + (range(40) | tostring))}]'
shows "the key has room for 40 curves" out.svg s{0..39}

# shellcheck disable=SC2016 # these must stay as they are
for text in '`echo hello`' '@macro $1 %s #' 'a_b^2 {/Bold c} ~d' '<b>R&D</b> &amp;' \
	"it's \"quoted\"; '' \\" '\n \101 \U+221E' 'Größe 峰均比' 'a]]>b]]]>' \
	'<![CDATA[ <!-- -- -->' '&#x41; &#x0; &#xyz &#65;'; do
	jq --arg text "$text" '.schemes[0].scheme = $text' a.json >text.json
	crest plot text.json --title "$text" -o "${text//\//}.svg"
	is "stays text: ${text//#/}" "$(texts "${text//\//}.svg" | grep -cxF "$text")" 2
done
drawn '.label = "a\nb\u001bc\uffffd" | .channel = null'
shows "controls become spaces" out.svg 'a b c d'
drawn '.label = "é" * 5000'
like "a long text is cut between letters" "$(texts out.svg | grep é)" '^(é){100,127}'
echo 'set label "mine" at 5,0.5' >.gnuplot
HOME=$TMP crest plot a.json -o again.svg
ok "the user's gnuplot settings change nothing" cmp a.svg again.svg

echo old >out.svg
while IFS='#' read -r filter message; do
	exits "refused: $filter" 1 "changed.json: $message" drawn "$filter"
done <<'END'
[.]#\.format .*crest compare --json
.version = 2#\.version
.label = 3#\.label must be text
.schemes = []#\.schemes must
.schemes[1] = 3#\.schemes\[1\]\.scheme
.schemes[1].ccdf.share[2] = "x"#\.schemes\[1\]\.ccdf\.share\[2\] must be a number
.schemes[0].ccdf.share += [0]#\.schemes\[0\]\.ccdf has 4 of papr_db but 5
.schemes[0].spectrum = 1#\.schemes\[0\]\.spectrum\.frequency must be a list
.schemes[0].spectrum.unit = "V"#\.schemes\[0\]\.spectrum\.unit
.schemes[0].errors = {}#\.schemes\[0\]\.errors must
.schemes[0].errors[1].ber = []#\.schemes\[0\]\.errors\[1\]\.ber
END
sed '4s/\[5,/[5;/' a.json >bad.json
exits "bad JSON, with its line and column" 1 'bad.json:4:28: ' crest plot a.json bad.json -o out.svg
exits "a missing file" 1 'none.json: cannot open' crest plot none.json -o out.svg
exits "no errors to draw" 1 'no errors.*--snr' drawn 'del(.schemes[].errors)' --only ser
exits "no result" 2 'at least one' crest plot -o out.svg
exits "another format" 2 'out.jpg.*svg, .png or .pdf' crest plot a.json -o out.jpg
exits "a missing folder" 1 'none/out.svg: cannot write' crest plot a.json -o none/out.svg
exits "a title that is not UTF-8" 2 'title.*UTF-8' crest plot a.json --title $'\xe9' -o out.svg
cp a.json result.svg
exits "an input as the output" 2 'both input and output' crest plot result.svg -o result.svg

truncate -s 2049M huge.json
exits "a file past the limit" 1 'huge.json is too large.*2048 MiB' crest plot huge.json -o out.svg
exits "and one to merge" 1 'huge.json is too large' crest compare --merge huge.json
exits "an endless pipe" 1 'too large.*4194304 values' \
	crest plot <(printf '["' && yes , | tr -d '\n') -o out.svg
for kind in svg png pdf; do
	echo old >"limited.$kind"
	run bash -c "ulimit -f 8; crest plot a.json -o limited.$kind"
	like "a size limit leaves the old $kind" "$status $(<"limited.$kind") $stderr" \
		"^1 old .*limited.$kind.*File too large"
done

mkdir bin
exits "without gnuplot" 1 'install gnuplot' env PATH="$TMP/bin" "$BUILD/crest" plot a.json -o out.svg
printf '#!/bin/sh\necho "<svg"; echo "line 2: unknown terminal" >&2; exit 1\n' >bin/gnuplot
chmod +x bin/gnuplot
exits "gnuplot's own failure" 1 'gnuplot failed: line 2: unknown terminal' \
	env PATH="$TMP/bin" "$BUILD/crest" plot a.json -o out.svg
is "no failure touched the old picture, or left a file" "$(cat out.svg; find . -name '.crest-*')" old

finish
