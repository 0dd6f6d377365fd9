# SPDX-License-Identifier: MIT
# shellcheck shell=bash

for name in own.sigmf{,.gz,.xz,.zip} a.sigmf-meta; do
	tx --scheme slm -o "$name"
done
/usr/bin/python3 -c 'import zipfile
with zipfile.ZipFile("stored", "w") as archive:
    for name in "a.sigmf-data", "a.sigmf-meta":
        with archive.open(name, "w", force_zip64=True) as member:
            member.write(open(name, "rb").read())'
cp a.sigmf-meta b.sigmf-meta
tar -b 1 --format=pax -cf several ./*.sigmf-*
rm ./*.sigmf-*
