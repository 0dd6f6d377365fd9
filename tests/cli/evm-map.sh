#!/bin/bash
# SPDX-License-Identifier: MIT
# --evm-map, ace and tr on files: the reports, and what is refused.

# shellcheck source=tests/cli.sh
. "$(dirname "$0")/../cli.sh"

numpy '
rng = np.random.default_rng(1)
grid = (rng.choice([-3, -1, 1, 3], (40, 120, 2)) @ [1, 1j]) / 10**0.5
limits = np.array([np.repeat([17.5, 3.5, 0, np.inf], [50, 50, 14, 6])] * 2)
limits[1] = limits[1, ::-1]
grid[np.tile(np.isinf(limits), (20, 1))] = 0
np.save("grid.npy", 0.05 * grid)
np.save("unit.npy", grid)
np.save("whole-levels.npy", grid * 10**0.5)
np.save("map.npy", limits)
np.save("turned.npy", np.asfortranarray(limits.T).astype(">f4"))
np.save("whole.npy", np.where(np.isinf(limits), 0, limits).astype(int))
np.save("mask.npy", np.arange(360).reshape(3, 120) % 7 == 0)
np.savetxt("map.csv", limits, delimiter=",")
open("sheet.csv", "w").write("EVM limits\r\n\r\n" + "\r\n".join(";".join(f"{v:g}".replace(".", ",").title() for v in row) for row in limits))
for name, value in (("negative", -1), ("nan", np.nan)):
    bad = limits.copy()
    bad[1, 7] = value
    np.save(name + ".npy", bad)
np.save("narrow.npy", limits[:, :100])
np.save("many.npy", np.arange(360).reshape(3, 120) / 10)
np.save("complex.npy", limits.astype(complex))
(0.1 * grid[:, :108]).astype("c8").tofile("weak.cf32")
'
GRID=(--fft 256 --used 120)
TX=(tx "${GRID[@]}" --cfr target=5 grid.npy)

crest "${TX[@]}" --evm-map map.npy -o out.cf32 --json >report.json 2>/dev/null
ok "the report has each class's limit, and the EVMs that the file has" numpy '
import json
tones, grid, limits = np.r_[-60:0, 1:61], np.load("grid.npy"), np.tile(np.load("map.npy"), (20, 1))
sent = np.fft.fft(np.fromfile("out.cf32", "c8").reshape(-1, 256), norm="ortho")[:, tones]
classes = json.load(open("report.json"))["classes"]
assert [c["limit_percent"] for c in classes] == [0, 3.5, 17.5, None]
for c in classes[:3]:
    error, signal = ((abs(v) ** 2 * (limits == c["limit_percent"])).sum(1) for v in (sent - grid, grid))
    assert abs(100 * np.sqrt(error.sum() / signal.sum()) - c["evm_percent"]) < 0.002, c
    assert abs(100 * np.sqrt((error / signal).max()) - c["max_evm_percent"]) < 0.002, c
    assert 0.9 * c["limit_percent"] <= c["max_evm_percent"] <= c["limit_percent"] + 0.002, c
assert classes[3]["symbols"] == 240 and -26 < classes[3]["max_power_db"] < -16, classes[3]
'
run crest "${TX[@]}" --evm-map map.npy -o /dev/null
like "and so has the text" "$stdout" 'of 3.5% +3\.[0-9]+% rms; at most 3.50%.*free +up to'
for map in turned.npy map.csv sheet.csv; do
	run crest "${TX[@]}" --evm-map "$map" -o again.cf32
	ok "$map is the same map" cmp out.cf32 again.cf32
done
is "integers are limits too" "$(report '.classes[].limit_percent' "${TX[@]}" --evm-map whole.npy -o /dev/null 2>/dev/null)" '0 3 17'
is "evm bounds every class" "$(report '.classes[2].max_evm_percent | round' "${TX[@]}" --cfr target=3,evm=6 \
	--evm-map map.npy -o /dev/null 2>/dev/null)" 6
run crest "${TX[@]}" --evm-map map.npy --protect mask.npy -o both.cf32
ok "a mask with another period is kept as well" numpy '
sent = np.fft.fft(np.fromfile("both.cf32", "c8").reshape(-1, 256), norm="ortho")[:, np.r_[-60:0, 1:61]]
error, mask = abs(sent - np.load("grid.npy")), np.tile(np.load("mask.npy"), (14, 1))[:40]
assert error[mask].max() < 1e-6 < 1e-3 < error[~mask].mean()
'

refused() {
	exits "$1" "$2" "$3" crest "${TX[@]}" -o /dev/null --evm-map "${@:4}"
}
refused "a negative limit" 1 'negative.npy: the limit of symbol 7 in block 1 is -1' negative.npy
refused "NaN" 1 'symbol 7 in block 1 is nan' nan.npy
refused "another shape" 1 'narrow.npy is 2 by 100, and a block takes 120' narrow.npy
refused "too many limits" 1 'more than 255 different limits, at symbol 15 in block 2' many.npy
refused "complex numbers" 1 'save real numbers' complex.npy
refused "a file of bytes" 2 '\.npy or \.csv' report.json
refused "no cfr" 2 'add that' map.npy --cfr=
refused "tones that are mixed" 2 'lcpts mixes tones' map.npy --scheme lcpts,rest=3
exits "no output replaces the map" 2 'map.npy is both' crest "${TX[@]}" --evm-map map.npy -o map.npy

TR=(tx "${GRID[@]}" --scheme 'tr,set=gradient,r=12,cap=0,target=6' --in-format cf32 -o tr.cf32)
for input in weak.cf32 -; do
	crest "${TR[@]}" "$input" --json < <(cat weak.cf32) >report.json 2>/dev/null
	ok "tr counts from the symbols of $input" numpy '
import json
spectra, r = np.fft.fft(np.fromfile("tr.cf32", "c8").reshape(-1, 256), norm="ortho"), json.load(open("report.json"))
assert abs(spectra).max() < 0.135 and r["papr_db"]["max"] < 8.5, (abs(spectra).max(), r)
assert (r["reduction"]["missed_blocks"] > 0) == (r["papr_db"]["max"] > 6.6), r
'
done

crest tx "${GRID[@]}" --mod 16qam --scheme ace unit.npy -o ace.cf32 --json >report.json 2>/dev/null
ok "ace reports the power that it adds" numpy '
import json
added = 10 * np.log10((abs(np.fromfile("ace.cf32", "c8")) ** 2).sum() / (abs(np.load("unit.npy")) ** 2).sum())
assert added > 0.2 and abs(added - json.load(open("report.json"))["added_power_db"]) < 0.001, added
'
exits "and warns of symbols that are not of its constellation" 0 'warning: ace could not extend 40 of 40' \
	crest tx "${GRID[@]}" --mod 16qam --scheme ace grid.npy -o /dev/null
exits "ace on symbols needs their mod" 2 'give their mod' crest tx "${GRID[@]}" --scheme ace unit.npy -o /dev/null
crest tx "${GRID[@]}" whole-levels.npy -o plain.cf32 &>/dev/null
exits "levels of 1 and 3 are not taken for those of unit power" 0 'could not extend 40' \
	crest tx "${GRID[@]}" --mod 16qam --scheme ace whole-levels.npy -o ace.cf32
ok "so no inner point moves" cmp plain.cf32 ace.cf32
yes 3,5 | head -n 120 >commas.csv
exits "one column with decimal commas is not read as two" 1 'decimal marks.*--layout' \
	crest "${TX[@]}" --evm-map commas.csv -o /dev/null
sed -i 2s/.*/8/ commas.csv
exits "nor as a cut line" 1 'commas.csv:2: .*decimal marks' crest "${TX[@]}" --evm-map commas.csv -o /dev/null

finish
