#!/bin/bash
# SPDX-License-Identifier: MIT
#
# An amplifier from a table, measured or from a data sheet, and the back-off that each scheme needs.

. "$(dirname "$0")/../cli.sh"

# Rapp's curve with a gain of 12 dB, which saturates at an input of -20 dB; and a turn of phase.
model='
def amplify(x, turn):
    load = abs(x) ** 2 / 0.01
    return 4 * x / (1 + load**2) ** 0.25 * np.exp(1j * np.radians(turn * load / (1 + load)))'
crest tx --fft 256 --used 200 --oversample 4 --mod 64qam --random 100 --gain -18 -o in.cf32 >/dev/null
numpy "$model"'
x = np.fromfile("in.cf32", "c8")
for name, turn in ("out", 0), ("turned", 30):
    np.r_[np.zeros(99), amplify(x, turn) * 1j].astype("c8").tofile(name + ".cf32")'
crest measure out.cf32 --reference in.cf32 --amplifier-out rapp.csv >/dev/null
crest measure turned.cf32 --reference in.cf32 --amplifier-out turned.csv >/dev/null
ok "the table holds the amplifier's curves" numpy "$model"'
inputs, outputs, degrees = np.loadtxt("turned.csv", delimiter=",", skiprows=1).T
wanted = amplify(10 ** (inputs / 20), 30)
assert inputs[0] < -45 and inputs[-1] > -11, inputs
assert abs(outputs - 20 * np.log10(abs(wanted))).max() < 0.1
assert np.ptp(degrees - np.angle(wanted, deg=True)) < 0.8'
exits "a table needs a reference" 2 'add --reference' crest measure out.cf32 --amplifier-out a.csv
exits "and may not replace it" 2 'in.cf32' crest measure out.cf32 --reference in.cf32 --amplifier-out in.cf32

grid=(--fft 64 --used 48 --cp 16 --window 8 --mod 16qam --blocks 320)
# amplified SPEC: the EVM and the ACLR
amplified() {
	report '.schemes[0].amplified[]' compare "${grid[@]}" ofdm --amplifier "$1"
}

ok "it acts as the model that it was taken from" numpy "
table, model = '$(amplified table,file=rapp.csv,backoff=5)', '$(amplified rapp,backoff=5)'
assert np.allclose(*(np.array(text.split(), float) for text in (table, model)), atol=0.1), (table, model)"
ok "a turn of phase costs what NumPy says, once its mean is taken out" numpy "$model
random = np.random.default_rng(1)
symbols = np.zeros((3000, 256), complex)
symbols[:, np.r_[1:25, -24:0]] = random.choice([-3, -1, 1, 3], (3000, 48, 2)) @ [1, 1j]
x = np.fft.ifft(symbols)
sent, heard = symbols[symbols != 0], np.fft.fft(amplify(x / x.std() * 10 ** (-28 / 20), 30))[symbols != 0]
evm = 100 * np.std(heard / (np.vdot(sent, heard) / np.vdot(sent, sent)) - sent) / sent.std()
got = float('$(amplified table,file=turned.csv,backoff=8)'.split()[0])
assert abs(got / evm - 1) < 0.04, (got, evm)"

printf -- '-20,10,0\n-10,19.5,-2\n0,25.5,-9\n' >plain.csv
plain=$(amplified table,file=plain.csv,backoff=6)
while IFS='|' read -r why text; do
	printf %b "$text" >sheet.csv
	is "a data sheet $why" "$(amplified table,file=sheet.csv,backoff=6)" "$plain"
done <<'END'
with a title and decimal commas|PA 7, in and out\r\n\r\nPIN (dBm);Pout (dBm);Phase\r\n-20;10;0\r\n;;\r\n-10;19,5;-2\r\n0;25,5;-9\r\n
in another order, with gains and names|Point\tAM/PM\tGain in dB\tInput\tPAE\nc\t-9\t25.5\t0\t40\nb\t-2\t29.5\t-10\t9\na\t0\t30\t-20\t\n
between spaces, with a note|# Input power (dBm)  Output dBm  degrees\n-20  10  0\n-10  19.5  -2\n0  25.5  -9\nMeasured at 25 C\n
whose phase wraps, in print|\xe2\x88\x9220,10,-175\n-10,19.5,\xe2\x80\x93177\n0,25.5,176\n
END
while IFS='|' read -r why text; do
	printf %b "$text" >bad.csv
	exits "a bad table: $why" 1 "bad.csv.*$why" crest compare ofdm --amplifier table,file=bad.csv,backoff=6
done <<'END'
1 row of numbers|in,out\n0,1\n
3: the output is 'x'|in,out\n0,1\n1,x\n
2: more than 2 columns|in,out\n0,1,5\n1,2\n
two rows for an input of 0|0,1\n0,2\n
4 columns|0,1,2,3\n1,2,3,4\n
watts|Pin (mW),Pout (W)\n1,1\n2,2\n
does not rise|-10,30\n0,29\n
END
exits "no file" 2 'add file=' crest compare ofdm --amplifier table,backoff=6
exits "no back-off and no limit" 2 'give backoff=' crest compare ofdm --amplifier table,file=plain.csv

run=(compare "${grid[@]}" --amplifier 'table,file=turned.csv' --max-evm 4 --min-aclr 30 --aclr-spacing 60
	ofdm slm dft)
crest "${run[@]}" --json >whole.json
is "the schemes are ranked by their back-off" "$(jq -r '[.backoff.ranking[].scheme] | join(" ")' whole.json)" \
	"dft slm ofdm"
is "and sent at it" "$(jq -c '[.schemes[] | .amplified.evm_percent | . > 3.9 and . < 4.01]' whole.json)" \
	"[true,true,true]"
least=$(jq '.schemes[0].backoff.input_db' whole.json)
is "a little less would not do" "$(report '.schemes[0].amplified.evm_percent > 4' compare "${grid[@]}" \
	ofdm --amplifier "table,file=turned.csv,backoff=$(jq -n "$least - 0.1")")" true
# A limiter passes 1 - exp(-g) of a Gaussian signal's power, where g is the input back-off.
# shellcheck disable=SC2016 # jq's variable
is "the output's back-off is theory's, and backoff= still sets the run's" "$(report '.schemes[0] |
	(.backoff | .limited_by, (.input_db / 10 | exp10) as $g |
		(.output_db - 10 * ($g / (1 - (-$g | exp)) | log10) | fabs < 0.1)), .amplified.evm_percent < 0.01' \
	compare "${grid[@]}" ofdm --amplifier clip,backoff=20 --min-aclr 22)" "aclr true true"
like "a limit that is out of reach" "$(crest compare --blocks 64 ofdm --amplifier rapp --min-aclr 60)" \
	'for an ACLR of 60 dB:.*ofdm +- +- .*ACLR, even at 32 dB'
exits "a limit needs an amplifier" 2 'add --amplifier' crest compare ofdm --max-evm 3
exits "and to be a number" 2 '--max-evm 0: use more' crest compare ofdm --amplifier rapp --max-evm 0
exits "and room for the ACLR" 2 'raise --oversample' \
	crest compare ofdm --peak-oversample 1 --amplifier rapp --min-aclr 30

crest "${run[@]}" --shard 1/2 >1.json
crest "${run[@]}" --shard 2/2 >2.json
cp rapp.csv turned.csv
crest "${run[@]}" --shard 2/2 >other.json
rm turned.csv
steady='del(.schemes[].blocks_per_second)'
is "shards merge into the whole run, without the file" \
	"$(crest compare --merge 2.json 1.json --json | jq "$steady")" "$(jq "$steady" whole.json)"
exits "but not if it changed between them" 1 "differ in 'amplifier's table'" \
	crest compare --merge 1.json other.json
finish
