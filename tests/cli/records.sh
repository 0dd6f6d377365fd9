#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The records that tx writes, and rx reading them as people save them.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

slm=(--scheme 'slm,u=16' --oversample 4)
payload 19200 >in.bin
crest tx "${slm[@]}" in.bin -o out.cf32 --records clean.csv >/dev/null

is "the header" "$(head -n 1 clean.csv)" block,choice,peak_power,mean_power,evm,missed
ok "each row describes its block" numpy '
rows = np.loadtxt("clean.csv", delimiter=",", skiprows=1)
power = abs(np.fromfile("out.cf32", "c8").reshape(-1, 256)) ** 2
assert list(rows[:, 0]) == list(range(1200)) and set(rows[:, 1]) == set(range(16))
assert np.allclose(rows[:, 2:4], np.c_[power.max(1), power.mean(1)], rtol=1e-4)
assert not rows[:, 4:].any()'
like "tx tells when records will be needed" "$(crest tx "${slm[@]}" in.bin -o /dev/null)" \
	'receiver needs the choices'
exits "rx asks for them" 2 '--records.*side=' crest rx "${slm[@]}" out.cf32 -o back.bin

receive_with() {
	"$@" <clean.csv >changed.csv
	crest rx "${slm[@]}" out.cf32 --records changed.csv -o back.bin && cmp in.bin back.bin
}

# reads NAME FILTER...: the records still work after FILTER
reads() {
	ok "$1" receive_with "${@:2}"
}

# refuses NAME REGEX FILTER...
refuses() {
	exits "$1" 1 "$2" receive_with "${@:3}"
}

reads "as written" cat
reads "CRLF and a byte-order mark" sed '1s/^/\xef\xbb\xbf/; s/$/\r/'
reads "CR alone" tr '\n' '\r'
reads "no final newline" head -c -1
reads "UTF-16" iconv -t UTF-16
reads "UTF-16, big-endian with no mark" iconv -t UTF-16BE
reads "semicolons and decimal commas" tr ',.' ';,'
reads "tabs" tr , '\t'
reads "aligned columns" sed 's/^/  /; s/,/   /g'
reads "quotes and padding" sed 's/[^,]*/ "&" /g'
reads "a title, capitals and empty rows" sed '1s/.*/Run 7, choice of block\n\n\U&/; 5s/$/\n,,,\n/'
reads "columns added and moved" sed -E 's/([^,]*),([^,]*),.*/"a, b",\2,\1/'
reads "whole numbers as floats" sed -E 's/^([0-9]+),([0-9]+)/\1.0,\2.00/'
reads "NumPy's savetxt" numpy '
np.savetxt(sys.stdout, np.loadtxt(sys.stdin, delimiter=",", skiprows=1), header="block choice a b c d")'

refuses "no header" 'no header with the columns block and choice' sed 1d
refuses "two columns of one name" 'once each' sed '1s/$/,choice/'
refuses "a row missing" "changed.csv:4: block is '3', not 2" sed 4d
refuses "too few rows" 'no row for block 9' head -n 10
for choice in 16 -1 1.5 1.000 '' x 1E+1 1.5e0 18446744073709551617; do
	refuses "the choice '$choice'" "changed.csv:3: choice is .*0 to 15" sed "3s/,[0-9]*/,$choice/"
done
refuses "a row with more columns than the header" 'changed.csv:3: more than' sed '3s/,/,1,/'
refuses "a file cut inside its last row" 'changed.csv:1201: 2 columns, but the table has 6' \
	sed -z 's/\n1199,.*/\n1199,1/'
refuses "and saved again" 'changed.csv:1201: 2 columns' sed '1201s/.*/1199,1/'
refuses "or cut inside quotes" 'changed.csv:1201: the quote in column 6' sed '1201s/0$/"0/'
reads "remarks in some rows" sed '1s/$/,remark/; 2s/$/,good/'
reads "no-break spaces" sed 's/,/,\xc2\xa0/g'
refuses "a binary file" 'not text' cat in.bin
refuses "an endless line" 'at most 65536 bytes' printf %65537s
exits "spare rows draw a warning" 0 'changed.csv:1202: .*not used' receive_with sed '1201s/$/\n1200,0/'
finish
