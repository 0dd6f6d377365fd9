#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The reference PAPR figures on the small grids. `make figures` has the large ones too.
# shellcheck disable=SC2154 # run sets stdout and stderr

. "$(dirname "$0")/../cli.sh"

figures=$TOP/tools/figures

grep -v -e '--fft 2048' "$figures/reference.csv" >small.csv
run "$figures/run" --reference small.csv
diag "$stdout" "$stderr"
like "every figure holds" "$status $stdout" "^0 .*all $(grep -c '^--fft' small.csv) figures hold"

printf '%s\n' profile,scheme,ccdf,papr_db '--fft 64,ofdm,1e-3,10.67' '--fft 64,dft,1e-3,7.8' >off.csv
exits "one that is off fails the run" 1 '1 of 2 are off' "$figures/run" --reference off.csv manual
like "and is named" "$stdout" 'OFF .* dft'
ok "and nothing is written" test ! -e manual

finish
