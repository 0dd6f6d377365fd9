# SPDX-License-Identifier: MIT
# shellcheck shell=bash

tx --rate 1e6 -o seed.npz
/usr/bin/python3 -c 'import numpy as np
grid = np.arange(12).reshape(3, 4) * (1 - 2j)
np.savez("grid", grid=grid.T, mask=grid.real > 3, fs=1e6, XDelta=2, note={})
np.savez_compressed("apart", I=grid.real, Q=grid.imag, fc=np.int32(5))
np.savez_compressed("pairs", np.ones((5, 2), "f2", "F"))'
