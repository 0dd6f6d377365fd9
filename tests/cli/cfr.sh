#!/bin/bash
# SPDX-License-Identifier: MIT
# crest cfr: what it finds by itself, what it keeps, and what it refuses.

# shellcheck source=tests/cli.sh
. "$(dirname "$0")/../cli.sh"

numpy '
rng = np.random.default_rng(1)
def noise(n, centre=0, width=1):
    x = np.fft.ifft((rng.normal(size=(n, 2)) @ [1, 1j]) * (abs(np.fft.fftfreq(n) - centre) <= width / 2))
    return x / np.sqrt(np.mean(abs(x) ** 2))
n = 2**17
on = np.arange(n) % 9000 < 1500
waves = {
    "bursts": 0.1 * noise(n, 0.2, 0.1) * on,
    "floor": 0.1 * (noise(n, 0.2, 0.1) * on + 0.02 * noise(n)),
    "unequal": 100 * (noise(n, -0.3, 0.05) + 0.2 * noise(n, 0.1, 0.1)),
    "full": noise(n),
    "short": noise(300, 0, 0.5),
    "one": np.array([3j]),
    "silent": np.zeros(5000),
    "late": np.r_[np.zeros(1100000), noise(n, -0.1, 0.2)],
    "growing": np.r_[0.5 * noise(1100000, -0.2, 0.1), noise(2**19, 0.2, 0.1)],
    "nan": np.r_[noise(99), np.nan],
    "noisy": 0.1 * (noise(n, 0.2, 0.1) * on + 0.1 * noise(n)),
    "hummed": 0.1 * (noise(n, 0.2, 0.1) * on + 0.1 * noise(n, 0.2, 0.1)),
    "fading": noise(4 * n, 0.1, 0.001),
    "rare": noise(n, 0.2, 0.1) * (np.arange(n) < 300) + 0.1 * noise(n),
    "tiny": 1e-12 * noise(300),
    "denormal": 1e-20 * noise(300),
}
for name, x in waves.items():
    x.astype("c8").tofile(name + ".cf32")
'

# holds NAME FILTER ARGUMENT...: jq's FILTER is true of the report
holds() {
	run crest cfr "${@:3}" -o out.cf32 --json
	echo "$stdout" >report.json
	ok "$1" jq -se "def near(\$x; \$d): (. - \$x | fabs) <= \$d; .[0] | ($2) or error(tojson)" report.json
}

# peak FILE: its highest power in dBFS, between the samples too
peak() {
	report .peak_power_db papr "$1" --interpolate 4
}

# at_most NAME NUMBER LIMIT
at_most() {
	ok "$1: $2" jq -en "$2 <= $3"
}

ONE_BAND='(.bands | length == 1) and (.bands[0] | (.centre_hz | near(0.2; 0.002)) and (.width_hz | near(0.1; 0.004)))'
for name in hummed noisy bursts floor; do
	holds "$name: silence does not count" \
		"(.power_db | near(-20; 0.2)) and .peak_after_db <= 7 and .evm_percent < 4.2 and $ONE_BAND" \
		"$name.cf32" --target 7
done
at_most "and the file has that peak" "$(peak out.cf32)" -12.7
holds "a narrow carrier's own fades do count" '.power_db | near(0; 0.1)' fading.cf32 --target 12
exits "bursts with less energy than the floor draw a warning" 0 'bursts over noise.*--power' \
	crest cfr rare.cf32 -o out.cf32 --target 7

holds "carriers off centre and of unequal power get like EVMs" \
	'(.bands | length == 2 and (.[0].evm_percent / .[1].evm_percent | near(1; 0.25))) and .missed_peaks == 0' \
	unequal.cf32 --target 7
ratio=$(jq '.bands[1].evm_percent / .bands[0].evm_percent' report.json)
holds "a band may take more" ".bands[1].evm_percent / .bands[0].evm_percent / $ratio | near(1.8; 0.25)" \
	unequal.cf32 --target 7 --rate '100 MHz' --bands -30M:5M,10M:10M:6
ok "the EVMs are the file's" numpy '
import json
x, y, r = np.fromfile("unequal.cf32", "c8"), np.fromfile("out.cf32", "c8"), json.load(open("report.json"))
f, X, E = np.fft.fftfreq(len(x), 1e-8), abs(np.fft.fft(x)) ** 2, abs(np.fft.fft(y - x)) ** 2
assert abs(100 * np.sqrt(E.sum() / X.sum()) - r["evm_percent"]) < 0.001
for band in r["bands"]:
    inside = abs(f - band["centre_hz"]) <= band["width_hz"] / 2
    assert abs(100 * np.sqrt(E[inside].sum() / X[inside].sum()) / band["evm_percent"] - 1) < 0.05, band
'

holds "noise that fills the rate is one band" \
	'.bands[0].width_hz == 1 and .peak_oversample == 4 and .evm_percent < 4' full.cf32 --target 7
at_most "held between its samples, and at its ends" "$(peak out.cf32)" 7.1
holds "a file shorter than a frame" '.samples == 300 and .peak_after_db <= 4' short.cf32 --target 4
ok "keeps its length" has_size out.cf32 2400
holds "one sample" '.samples == 1' one.cf32 --target 3
ok "stays" cmp one.cf32 out.cf32
holds "silence" '.power_db == null and .missed_peaks == 0' silent.cf32 --target 7
ok "stays too" cmp silent.cf32 out.cf32

holds "a file is measured to its end" '(.power_db | near(0; 0.05)) and .peak_after_db <= 7' late.cf32 --target 7
holds "and a carrier that starts late is found" '.bands | length == 2' growing.cf32 --target 9
GIVEN='--target 9 --power 0 --bands -0.2:0.1,0.2:0.1'
# shellcheck disable=SC2086 # it is several words
holds "and takes error if its band is given" '.missed_peaks == 0 and .bands[1].evm_percent > 0.1' \
	growing.cf32 $GIVEN
exits "of which a pipe can only warn" 0 'warning: band 2 .*--densities' \
	sh -c "head -c 8500000 growing.cf32 | crest cfr - -o out.cf32 $GIVEN"
exits "a pipe that starts silent needs the power" 1 'silent.*--power' \
	sh -c 'cat late.cf32 | crest cfr - -o out.cf32 --target 7'
exits "a pipe that grows draws a warning" 0 'warning: the mean power.*--power' \
	sh -c 'cat growing.cf32 | crest cfr - -o out.cf32 --target 13 --bands 0:0.6'
holds "bands that miss the signal leave peaks, which are counted" '.missed_peaks > 0' \
	short.cf32 --target 2 --bands 0.4:0.05
exits "with a warning" 0 'warning: [0-9]+ peaks missed' crest cfr short.cf32 -o out.cf32 --target 2 --bands 0.4:0.05

run crest cfr unequal.cf32 -o first.cf32 --target 7 --json
read -ra options < <(jq -r '.profile | sub(" input.*"; "") | "--" + gsub(" "; " --")' <<<"$stdout")
run crest cfr unequal.cf32 -o again.cf32 --threads 3 "${options[@]}"
ok "the reported profile gives the same bytes" cmp first.cf32 again.cf32

mkfifo stalled
crest cfr stalled -o - --target 7 --power 0 --bands 0.1:0.15 >piped.cf32 2>/dev/null &
exec 3>stalled
head -c 60001 full.cf32 >&3
ok "a pipe that stalls inside a sample holds back no frame" eventually has_size piped.cf32 32768
tail -c +60002 full.cf32 >&3
exec 3>&-
wait $!
run crest cfr full.cf32 -o out.cf32 --target 7 --power 0 --bands 0.1:0.15
ok "and changes no byte" cmp piped.cf32 out.cf32

TX=(--preset lte5 --mod 64qam --window 8 --cfr target=7.5 --random 2000)
crest tx "${TX[@]}" -o seams.cf32 >/dev/null
at_most "tx leaves peaks at its seams" 7.7 "$(report .peak_to_average_db papr seams.cf32 --interpolate 4)"
crest tx "${TX[@]}" -o - 2>/dev/null | crest cfr - -o out.cf32 --target 7.5 >/dev/null
at_most "and piped into cfr has none" "$(report .peak_to_average_db papr out.cf32 --interpolate 4)" 7.55

payload 3000 >in.bin
crest tx --preset lte5 --scheme slm in.bin -o sent.sigmf-meta --out-format ci16 &>/dev/null
jq '.global["core:author"] = "Zoë" | .captures += [{"core:sample_start": 900, "core:frequency": 2.4e9}] |
	.annotations = [range(3000) | {"core:sample_start": ., "core:label": "a }] \" ü", "x:list": [{"a": 0.1}]}]' \
	sent.sigmf-meta >edited && mv edited sent.sigmf-meta
run crest cfr sent.sigmf-meta -o lower.sigmf-meta --target 6 --gain 5
kept() {
	jq -c '[.captures, .annotations, (.global | ."core:author", ."core:sample_rate", ."core:extensions",
		."crest:choices")]' "$1" | md5sum
}
is "a recording keeps its captures, annotations and text" "$(kept lower.sigmf-meta)" "$(kept sent.sigmf-meta)"
ok "with whole numbers whole" grep -q '"core:sample_start": 900,' lower.sigmf-meta
ok "and short ones short" grep -q '"a": 0.1}' lower.sigmf-meta
is "and its new type" "$(jq -r '.global."core:datatype"' lower.sigmf-meta)" cf32_le
run crest rx lower.sigmf-meta -o back.bin
ok "and can still be received" cmp in.bin back.bin

ok "the least guard is taken" crest cfr short.cf32 -o out.cf32 --target 7 --guard 0.0001
exits "integers that saturate are counted" 0 'saturated.*--gain -7\.[01]' crest cfr full.cf32 -o out.ci16 --target 7
cp one.cf32 out.cf32
exits "NaN" 1 'sample 99 is NaN' crest cfr nan.cf32 -o out.cf32 --target 7
exits "NaN with nothing to measure" 1 'sample 99 is NaN' crest cfr nan.cf32 -o out.cf32 --target 7 --power 0 --bands 0:1
exits "a power out of range" 1 'tiny.cf32 has a power of -240 dBFS' \
	crest cfr tiny.cf32 -o out.cf32 --target 7
exits "however far" 1 'power of -40[01] dBFS' crest cfr denormal.cf32 -o out.cf32 --target 7
exits "bands that overlap" 2 overlap crest cfr full.cf32 -o out.cf32 --target 7 --rate 1M --bands 0:200k,100k:200k
exits "a band outside the rate" 2 'rate' crest cfr full.cf32 -o out.cf32 --target 7 --rate 1M --bands 450k:200k
exits "no target" 2 'no target' crest cfr full.cf32 -o out.cf32
exits "no samples" 1 'no samples' crest cfr /dev/null -o out.cf32 --target 7
exits "one file for both" 2 'both input and output' crest cfr out.cf32 -o out.cf32 --target 7
ok "and none of those touched the output" cmp one.cf32 out.cf32

finish
