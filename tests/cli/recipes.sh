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
LINK='A link between two radios'

code UHD "$LINK" | grep '^crest tx .*message.txt' >radios.sh
ok "the files for UHD and HackRF are made" bash -e radios.sh
for file in signal.sc16 signal.cs8; do
	is "$file has LTE's 4.5 MHz at the rate that the radio is given" \
		"$(report '.occupied_bandwidth / 1e5 | round' papr $file --rate 15.36e6)" 45
done

code "$LINK" 'no end' >link.sh
sed '/^rtl_sdr/d; /^hackrf_transfer/,$d' link.sh >send.sh
sed '1,/^hackrf_transfer/d' link.sh >receive.sh
ok "the link's frames are made" bash -e send.sh
# The air and the two radios, at the rates and the frequency that the recipe gives them.
PYTHONPATH=$TOP/tools /usr/bin/python3 -B - <<'EOF'
import re

import numpy as np
from impair import Channel

script = open("link.sh").read()
sent, heard, carrier = (int(re.search(f"{tool} .*-{flag} ([0-9]+)", script)[1]) for tool, flag in
                        (("hackrf_transfer", "s"), ("rtl_sdr", "s"), ("rtl_sdr", "f")))
step = sent // heard
x = np.fromfile("burst.cs8", "i1").astype("f4").view("c8")
on = np.flatnonzero(x)
x = x[on[0] - 100:on[-1] + 100]
x = np.convolve(x, np.sinc(np.arange(-32, 33) / step) * np.hamming(65) / step)[::step]
for name, ppm in ("fast", 50), ("slow", -50):
    y = Channel(fft=heard, offset=carrier * ppm / 1e6, ppm=ppm, snr=25, gain=-6)(x) + (2 - 1j)
    np.rint(y.view("f4") + 127.5).clip(0, 255).astype("u1").tofile(name + ".cu8")
EOF
for clock in fast slow; do
	mv $clock.cu8 heard.cu8
	rm -f received.txt
	ok "an RTL-SDR's recording of a $clock HackRF is received" bash -e receive.sh
	ok "and it is the file" cmp message.txt received.txt
done
finish
