# SPDX-License-Identifier: MIT
# shellcheck shell=bash

tx --rate 1e6 --carrier 1e9 --gain -15 --out-format grmeta -o seed
cat seed seed >segments
