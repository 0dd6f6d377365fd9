#!/bin/bash
# SPDX-License-Identifier: MIT
#
# WAV, Rohde & Schwarz and GNU Radio files, as their programs write and read them.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

outside() {
	HOME=$TMP /usr/bin/python3 "$TOP/tests/cli/instruments.py" "$1"
}

declare -A formats=([wav]=wav [wv]=wv [dat]=grmeta [tar]=iqtar)
mkdir got

# piped FILE COMMAND...: its bytes arrive in pieces that split headers and samples
piped() {
	dd if="$1" bs=61 status=none | "${@:2}" - --in-format "${formats[${1##*.}]}"
}

# reads FILE REGEX [piped]: it gives its samples and its rate, and the messages match
reads() {
	local name=${1##*/} meta carrier=null

	meta=got/$name${3:+.piped}.sigmf-meta
	[[ $name != carrier* ]] || carrier=433920000
	if [ $# -eq 3 ]; then
		run piped "$1" crest convert -o "$meta"
	else
		run crest convert "$1" -o "$meta"
	fi
	like "$name${3:+ from a pipe}" \
		"$status $(jq -j '.global["core:sample_rate"], " ", .captures[0]["core:frequency"]' "$meta") $stderr" \
		"^0 2048000 $carrier $2\$"
}

ok "the files are made" outside make
for file in good/*.{wav,wv,dat,tar}; do
	reads "$file" ''
	[[ $file = *.tar || -e $file.hdr ]] || reads "$file" '' piped
done
while read -r name message; do
	reads "warned/$name" ".*$message.*"
	is "$name: one warning, though it is read twice" \
		"$(crest papr "warned/$name" 2>&1 | grep -c "$message")" 1
done <<-'END'
	zero.wav unfinished, and gives 0 bytes
	stale.wav unfinished, and gives 4000 bytes
	sum.wv its checksum is 7,
	segments.wv holds 2 segments
	gap.dat rx_time jumps by 0.001 s at sample 2500
	rate.dat from 2048000 to 1000000 Hz at sample 2500
	killed.dat no finished header counts the samples from 15000 on
	two.iq.tar holds 2 channels
END
reads warned/zero.wav '' piped
reads warned/stale.wav '.*unfinished.*' piped
reads warned/killed.dat '.*no finished header.*' piped
reads late.wv ''
exits "a CLOCK that a pipe brings late" 0 'add --rate 2048000' piped late.wv crest papr
sox -V1 good/real24.wav -t raw - | sox -V1 -t s24 -r 2048000 - -t wav - | cat >got/sox.wav
cp want/real24.wav.cf32 want/sox.wav.cf32
reads got/sox.wav '' piped
run numpy '
from glob import glob
for path in glob("got/*.sigmf-data"):
    got = np.fromfile(path, "c8")
    want = np.fromfile("want" + path[3:-11].removesuffix(".piped") + ".cf32", "c8")
    if got.shape != want.shape or not np.allclose(got, want, rtol=1e-6, atol=1e-9):
        print(path)'
is "each gives its samples" "$status $stdout" "0 "
is "another program's .hdr file is left alone" "$(report .samples papr foreign.cf32)" 15001
is "a size that wrapped past 4 GiB is no end, and no cause for a warning" \
	"$(crest convert wrapped.wav -o - 2>wrapped.log | head -c 9000 | wc -c) $(grep -c unfinished wrapped.log)" "9000 0"

while read -r name message; do
	exits "$name is refused" 1 "$message" crest papr "bad/$name"
	[[ $name = *.tar ]] || exits "$name, from a pipe" 1 "$message" piped "bad/$name" crest papr
done <<-'END'
	cut.wav ends after 1000 of the 15001 samples
	raw.wav does not start as a WAV file
	four.wav has 4 channels.*remix 1 2
	nan.wav sample 1 is NaN
	adpcm.wav compressed audio.*sox
	cut.wv ends after 1000 of the 15001 samples
	samples.wv 15001 of the 20000 samples
	length.wv does not close after the 10001 samples
	secret.wv is encrypted
	clock.wv CLOCK is 'fast'
	list.wv TYPE is 'SMU-DL'
	audio.wv WavPack
	cut.dat ends after 100 of the 1000 samples
	type.dat size=4.*a sample takes 8 bytes
	cut.iq.tar ends after 1000 of the 15001 samples
	type.iq.tar DataType is 'int12'; use int8
	name.iq.tar DataFilename is 'other'
	nan.iq.tar sample 7 is infinite
	entity.iq.tar DOCTYPE
	large.iq.tar limit of 4 MiB
END
exits "detached headers are no samples" 1 "name the file of samples" \
	crest papr good/carrier-detached.dat.hdr --in-format grmeta

send=(crest tx --preset lte5 --random 280 --carrier 2.4e9)
"${send[@]}" --gain -15 -o out.cf32 >/dev/null
for name in out.wav out.wv out.dat out.iq.tar; do
	format=(--out-format "${formats[${name##*.}]}")
	ok "$name is written" "${send[@]}" --gain -15 "${format[@]}" -o $name
	ok "a pipe gets the same bytes" cmp $name <("${send[@]}" --gain -15 "${format[@]}" -o - 2>/dev/null)
	exits "$name needs a rate" 2 "add --rate" crest tx --fft 16 --random 1 "${format[@]}" -o none
done
ok "SciPy, SoX, GNU Radio and Python read them" outside read

numpy 'np.array([1.5, 0.9 + 0.9j, -2j, 0], "c8").tofile("loud.cf32")'
for format in wav wv; do
	loud=(crest convert loud.cf32 --rate 1e6 --gain 0 --out-format "$format" --json)
	is "$format counts what saturates, once" \
		"$("${loud[@]}" -o loud 2>/dev/null | jq .saturated) $("${loud[@]}" -o /dev/null 2>/dev/null | jq .saturated)" "2 2"
done
exits "a magnitude over full scale" 0 "2.10 dB over full scale" "${loud[@]}" -o loud
exits "a WAV rate is whole" 0 "writing 1000 Hz for 1000.25" crest tx --fft 16 --random 1 --rate 1000.25 -o x.wav
exits "a WAV rate has a limit" 2 "1 to 1073741823 Hz" crest tx --fft 16 --random 1 --rate 2e9 -o x.wav
finish
