#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Text as people and programs save it: its numbers, its headers, and --columns.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

profile=(--fft 16 --used 6 --cp 4)

# sends FILE REFERENCE [OPTION...]: both give the same samples
sends() {
	crest tx "${profile[@]}" "$1" -o got.cf32 "${@:3}" &&
		crest tx "${profile[@]}" "$2" -o wanted.cf32 && cmp got.cf32 wanted.cf32
}

# refuses FILE REGEX [OPTION...]
refuses() {
	exits "refused: $2" 1 "$2" crest tx "${profile[@]}" "$1" -o none.cf32 "${@:3}"
}

# Each form is of 1-2j and 0.001+0.5j, three times over.
numpy 'np.array([1 - 2j, 0.001 + 0.5j] * 3, "c8").tofile("forms.cf32")'
while IFS='|' read -r title form; do
	printf %b "$title" "$form" "$form" "$form" >form.csv
	ok "text: $title$form" sends form.csv forms.cf32
done <<'END'
|1,-2\n1E-3,.5\n
\xef\xbb\xbf|1,-2\r\n\r\n0.001,0.5\r\n
20 MHz grid\n\nreal,imag\n|+1., -2\n1e-3, 0.5\n# a note\n
I;Q\n|1;-2\n0,001;0,5\n;\n
|1\t-2\t\n1,0E-3\t0,5\t\n
|  1   -2\n  0.001   0.5\n
|1,0 -2,0\n0,001 0,5\n
|"1","-2",,\n"0,001","0,5",,\n
|1-2i\n1E-3+0.5i\n
|1 - 2j\n0.001 + 0.5j\n
|1,0-2,0i\n0,001+0,5i\n
|(1+-2j)\n(0.001+0.5J)\n
| (1,-2)\n (0.001,0.5)\n
|1 - 2i   0.001 + 0.5i\t
|1,−2\n1e−3,\xc2\xa00.5\n
|1\xe2\x80\xaf–\xe2\x80\xaf2j\n0.001 + 0.5j\n
|1.0 - 2.0im\n0.001 + 0.5im\n
|1.0f0 - 2.0f0im\t1.0f-3 + 0.5f0*im\t
|1. - 2. I,1.*^-3 + 0.5*I,
|1-j2\n0.001+i*0.5\n
|1.0D+00 -2.0D+00\n1.0D-03 5.0D-01\n
,0,1\n|0,1.0,-2.0\n1,0.001,0.5\n
Run 7,,,\n,0,1,\n|0,1.0,-2.0,\n1,0.001,0.5,\n
,Q,I\n|0,-2.0,1.0\n1,0.5,0.001\n
"","re","im"\n|"a",1,-2\n"b",0.001,0.5\n
0\n|(1-2j)\n(0.001+0.5j)\n
,0\n|0,(1-2j)\n1,(0.001+0.5j)\n
END

while IFS='|' read -r text message; do
	printf %b "$text" >bad.csv
	refuses bad.csv "$message"
done <<'END'
1,2\n3,nan\n|:2: column 2.*NaN
NaN,1\n1,2\n|:1: column 1.*NaN
1 -inf\n|:1: column 2.*infinite
1+infj\n|:1: column 1.*infinite
1e39,0\n|:1: .*too large
#N/A,1\n1,2\n|:1: column 1, "#N/A"
1,2x\n1,2\n|:1: column 2, "2x"
1,2\nend\n|:2: column 1, "end"
1,2\n,2\n|:2: column 1.*empty
1,2\n3|:2: 1 column, but line 1 has 2
1,2\n3,4j\n|:2: a complex number
1,2;\n|:1: .*not a number
1,5;2\n1.234;2\n|:2: .*decimal mark
1 -2j 3\n|:1: .*one number or two
0,1,2\n1,1,2\n|3 columns of real numbers
0,1j\n1,1j\n2,1j\n3,1j\n4,1j\n5,1j\n|column 1 numbers the lines
0\n1+2i\n|:1: .*columns' numbers
magnitude,phase\n1,2\n|:1: the header does not name I and Q
1,(0.5)\n|:1: column 2.*in brackets
1;(0,5)\n|:1: column 2.*in brackets
I,Q\nabout 1,2\n1,2\n|:2: column 1, "about 1"
I,Q\n|no line of numbers
I_in,Q_in,I_out,Q_out\n1,2,3,4\n|--columns among 1 "I_in", 2 "Q_in", 3 "I_out", 4 "Q_out"
time,I,Q\n0,1,2\n|--columns among 1 "time", 2 "I", 3 "Q"
time,I,Q\n12:00:01,1,2\n|:2: column 1, "12:00:01".*--columns among 1 "time"
name,I,Q\nfirst,1,2\n|:2: column 1, "first".*--columns among 1 "name"
,I,Q\n0,1,x\n|:2: column 3, "x"
END

while IFS='|' read -r columns title form; do
	printf %b "$title" "$form" "$form" "$form" >form.csv
	ok "--columns $columns: ${title//#/}$form" sends form.csv forms.cf32 --columns "$columns"
done <<'END'
i_OUT,q_out|I_in,Q_in,I_out,Q_out\n|9,9,1,-2\n9,9,0.001,0.5\n
3,2||9,-2,1\n9,0.5,0.001\n
1,2|Q,I\n|1,-2\n0.001,0.5\n
I,4|Run 7\n\nwhen;"I";note;Q\ns;V;;V\n|2024-01-01 12:00;1;"a; b";-2\n;0,001;;0,5\n
I (V),Q (V)|Model,MSO\nRecord Length,6\nt,I (V),Q (V),remark\n|0,1,-2,good\n1,0.001,0.5\n
2,3||Monday,1,-2,nan\nTuesday,0.001,0.5,\n
I,Q|note,I,Q\n|"two\n""long""\nlines",1,-2\n,0.001,0.5\n
z|# n z w\n|0 1 - 2im 7\n1 0.001 + 0.5im 7\n
2|,0\n|0,(1-2j)\n1,(0.001+0.5j)\n
0,1|0,1\n|1,-2\n0.001,0.5\n
2,3|,0,1\n|0,1,-2\n1,0.001,0.5\n
END
TMPDIR=/nowhere ok "chosen columns come down a pipe, and wait in no file" \
	sends <(cat form.csv) forms.cf32 --in-format csv --columns 2,3
refuses <(echo t,I,Q && yes 1,2,3) '3 columns of real numbers; .*--columns' --in-format csv

while IFS='|' read -r code columns text message; do
	printf %b "$text" >bad.csv
	exits "--columns $columns: $message" "$code" "$message" crest papr bad.csv --columns "$columns"
done <<'END'
2|I,R|A title\nt,I,Q\n0,1,2\n|:2 has no column "R".* 1 "t", 2 "I", 3 "Q"
2|I,Q|I,Q,i,Q\n0,1,2,3\n|more than one column "I".* 3 "i", 4 "Q"
2|I,Q|1,2\n|no header
2|0,1|1,2\n0,1\n|no header.*from 1
2|3,4|a,b,c\n1,2,3\n|only 3 columns.* 3 "c"
2|I,2|t,I,Q\n0,1,2\n|one column twice
2|1,2,3|1,2,3\n|two columns or one
2|1,|1,2,3\n|two columns or one
1|I,Q|t,I,Q\n0,1,\n|:2: column 3.*empty
1|I,Q|t,I,Q\n0,nan,nan\n1,2,3\n|:2: column 2.*NaN
1|I,Q|I,Q\n1,5,2,5\n|:2: more than the header's 2
0|I,Q|n,I,Q\n0,1,2\nTotal,1,2\n|:3: taken for data.*summary
1|I,Q|I,Q,note\n1,2,"a\n3,4,b\n|:2: a quote is not closed
1|1,2|1j,2j\n|one column of complex
1|1,2|1,2,3,4\n5,6\n|:2: 2 columns, but the table has 4
1|I,Q|I,Q,note\n1,2,a\n5,6|:3: 2 columns, but the table has 3
END

printf '0,1\n0.5,0.25\n' >doubt.csv
exits "0,1 is ambiguous" 0 'doubt.csv:1: "0,1" is ambiguous.* for data.*remove it.*0\.0' crest papr doubt.csv
is "and stays a sample" "$(report .samples papr doubt.csv 2>/dev/null)" 2
printf 'I,Q\n0,1\n0.5,0.25\n' >sure.csv
is "under a header it is data, without a word" "$(report .samples papr sure.csv 2>&1)" 2
printf '0,1,2\n0.0,0.5,0.25\n' >doubt.csv
exits "a longer count above fractions is a header" 0 ':1: .* for a header.*"samples": 1,' \
	bash -c 'crest papr doubt.csv --columns 2,3 --json >&2'
printf '0.0,1\n' >one.csv
crest tx --fft 16 --tones 0 --gain 12.0411998266 one.csv -o own.csv >/dev/null 2>&1
is "Crest's own 0+1j does not look like a header" "$(head -n 2 own.csv | xargs)" "0.0,1.0 0,1"
printf '1+2j\n3.' >cut.csv
exits "complex numbers that end in a real one" 0 'cut.csv:2: .*is it cut' crest papr cut.csv
printf '1\xe2\x80\xaf000;0\n' >grouped.csv
is "a no-break space between thousands" "$(report '.mean_power_db | round' papr grouped.csv)" 60

# guarded OPTION FILE: the samples with that mask or map
guarded() {
	crest tx "${profile[@]}" --cfr target=1,evm=30 --random 8 "$1" "$2" -o - 2>messages | cksum
}

printf '\1\0\0\1\1\0\0\0\1\0\0\1' >mask.bin
wanted=$(guarded --protect mask.bin)
while read -r text; do
	printf %b "$text" >mask.csv
	is "mask: $text" "$(guarded --protect mask.csv; grep warning messages)" "$wanted"
done <<'END'
TRUE,FALSE,FALSE,TRUE,TRUE,FALSE\nFALSE,FALSE,TRUE,FALSE,FALSE,TRUE\n
true false\nfalse false\nfalse true\ntrue false\ntrue false\nfalse true\n
,0,1,2,3,4,5\n0,True,False,False,True,True,False\n1,False,False,True,False,False,True\n
0,1,2,3,4,5\nTrue,False,False,True,True,False\nFalse,False,True,False,False,True\n
1;0;0;1;1;0\n0;0;1;0;0;1\n
END
printf 'TRUE,FALSE,FALSE,TRUE,TRUE,FALSE\nFALSE,FALSE' >mask.csv
like "a cut mask" "$(guarded --protect mask.csv; cat messages)" 'mask.csv:2: 2 columns, but line 1 has 6'
printf '%s\n' 0 5 5 9 9 9 9 >map.csv
like "a map with a line of 0 too many" "$(guarded --evm-map map.csv; cat messages)" ':1: "0" is ambiguous'
printf 'in,out,PAE\n0,10,5\n9,1' >curve.csv
exits "a cut amplifier table" 1 'curve.csv:3: 2 columns, but the table has 3' \
	crest compare ofdm --amplifier table,file=curve.csv,backoff=6

# sent OPTION...
sent() {
	crest tx --fft 16 --random 2 "$@" -o - 2>/dev/null | od -An -tx4 | grep .
}

is "options take the same spellings" \
	"$(sent --gain $'−3\xc2\xa0dB' --tones '−6..−4,1' --pilots '−2=1.0f0 − 2.5f−1im' || echo refused)" \
	"$(sent --gain -3 --tones -6..-4,1 --pilots -2=1-0.25j)"

finish
