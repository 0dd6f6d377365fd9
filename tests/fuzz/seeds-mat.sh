# SPDX-License-Identifier: MIT
# shellcheck shell=bash

tx --rate 1e6 -o seed.mat
/usr/bin/python3 -c 'from scipy.io import savemat
savemat("4.mat", dict(x=[1j, 2], fs=1.0), format="4")
for packed in False, True:
    savemat(f"{packed}.mat", dict(s=dict(x=[1j, 2], t=dict(a="b")), m=[True]), do_compression=packed)'
