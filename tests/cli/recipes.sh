#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The manual's recipes, as they stand there: Crest's side of the radios'.

. "$(dirname "$0")/../cli.sh"

# code TITLE NEXT: the indented lines between two headings
code() {
	sed -n "/^$1\$/,/^$2\$/s/^    //p" "$TOP/Documentation/recipes.rst"
}

payload 3000 >message.txt
code UHD 'no end' | grep '^crest tx .*message.txt' >radios.sh
ok "the files for UHD and HackRF are made" bash -e radios.sh
for file in signal.sc16 signal.cs8; do
	is "$file has LTE's 4.5 MHz at the rate that the radio is given" \
		"$(report '.occupied_bandwidth / 1e5 | round' papr $file --rate 15.36e6)" 45
done
finish
