#!/bin/bash
# SPDX-License-Identifier: MIT
#
# --scramble, and when tx suggests it.

. "$(dirname "$0")/../cli.sh"

numpy "
import base64, gzip, zipfile
random = np.random.default_rng(1).bytes(300000)
text = b''.join(b'Line %d of a text, %d.\n' % (n, n ** 3 % 9973) for n in range(9000))
files = {'random': random, 'text': text, 'note': text[:256], 'short': text[:255], 'zeros': bytes(4000),
         'base64': base64.b64encode(random[:3000]), 'gzip': gzip.compress(text, mtime=0),
         'holed': random[:200001] + bytes(1145) + random[200001:], 'little': random[:300]}
for name, data in files.items():
    open(name, 'wb').write(data)
with zipfile.ZipFile('zip', 'w', zipfile.ZIP_DEFLATED) as archive:
    for n in range(20):
        archive.writestr(zipfile.ZipInfo(f'part{n}.txt'), text[n * 9000:][:9000], zipfile.ZIP_DEFLATED)
np.save('symbols.npy', np.ones((40, 64), 'c8'))"

# hints ARGUMENT...: how often tx suggests it
hints() {
	crest tx "$@" -o /dev/null 2>&1 >/dev/null | grep -c 'far from random.*--scramble 1'
}

odd=(--used 37 --mod 64qam --cp 8 --window 4)
for file in text note zeros base64 holed; do
	is "$file is noticed, once" "$(hints "$file") $(hints "${odd[@]}" "$file")" '1 1'
done
for file in random gzip zip short; do
	is "$file is not" "$(hints "$file") $(hints "${odd[@]}" "$file")" '0 0'
done
is "nor is padding" "$(hints --fft 16384 --mod 256qam little)" 0
is "nor are symbols" "$(hints symbols.npy)" 0
is "nor a scrambled text" "$(hints --scramble 0 text)" 0
is "a pipe is judged alike" "$(dd if=holed bs=61 status=none | hints "${odd[@]}" -)" 1

crest tx --scramble 0x12345678 zeros -o zeros.cf32 &>/dev/null
crest rx zeros.cf32 -o sequence &>/dev/null
is "the sequence is that of TS 38.211" "$(od -An -tx1 -N4 sequence)" ' d2 e1 de 79'
is "zeros then peak as random bits do" \
	"$(report '.peak_power_db < 11' tx --scramble 1 zeros -o /dev/null 2>/dev/null)" true

crest tx "${odd[@]}" --scheme spr --scramble 2147483000 text -o sent.sigmf-data &>/dev/null
crest rx sent.sigmf-data -o back &>/dev/null
ok "a recording holds its seed" cmp back text
crest tx --scramble 0x12345678 zeros -o zeros.sigmf-data &>/dev/null
crest rx --scramble off zeros.sigmf-data -o overridden &>/dev/null
ok "which off overrides" cmp sequence overridden

exits "symbols cannot be scrambled" 2 'scramble=1 works on bits' \
	crest tx --scramble 1 symbols.npy -o /dev/null

is "slm needs no hint, unless its rows are regular" \
	"$(seq 999 | hints - --scheme slm) $(seq 999 | hints - --scheme slm,set=hadamard)" "0 1"
finish
