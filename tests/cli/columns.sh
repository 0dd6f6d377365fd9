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
0\n(1+2j)\n|:1: .*columns' numbers
magnitude,phase\n1,2\n|:1: the header does not name I and Q
1,(0.5)\n|:1: column 2.*in brackets
1;(0,5)\n|:1: column 2.*in brackets
I,Q\nabout 1,2\n1,2\n|:2: column 1, "about 1"
I,Q\n|no line of numbers
END

finish
