# SPDX-License-Identifier: MIT
# shellcheck shell=bash

tx --rate 1e6 --carrier 1e9 --gain -15 --out-format iqtar -o seed
tar -xf seed
sed -i 's/>complex</>polar</; s/"V">1/"V">2/' samples.xml
tar -b 1 -cf polar samples.*
sed -i 's/>polar</>real</; s/>float32</>int16</; s/Channels>1/Channels>4/' samples.xml
tar -b 1 -cf real samples.*
rm samples.*
