# SPDX-License-Identifier: MIT
# shellcheck shell=bash

tx --rate 1e6 --carrier 1e9 --gain -15 --out-format wv -o seed
printf '%s' '{TYPE:SMU-MWV}{MWV_SEGMENT_COUNT:2}{CONTROL LIST WIDTH4-3:#}{}' \
	'{WAVEFORM-9: #abcdefgh}{SAMPLES:2}{CLOCK:1e6}' >segments
