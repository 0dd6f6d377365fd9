#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The manual builds, and what it and the README show is true. cli/recipes.sh has the recipes.

. "$(dirname "$0")/../release.sh"

manual=$TOP/Documentation

ok "Sphinx builds it without a warning" /usr/bin/python3 -B -m sphinx -q -W --keep-going "$manual" html
like "with the library's reference" "$(<html/api.html)" 'crest_transmit.*run a job of any length'
like "the kit's" "$(<html/api.html)" 'crest_measure.*the peaks and the spectrum'
like "and the driver's" "$(<html/uapi.html)" 'crest_sqe.*CREST_IOCTL_ENTER'
is "the README links to every page, and to nothing else that is missing" \
	"$(grep -o 'Documentation/[a-z-]*\.rst' "$TOP/README.md" | sort -u)" \
	"$(cd "$TOP" && printf '%s\n' Documentation/*.rst | grep -v /index.rst | sort)"

# The files that the pages take for granted.
mkdir given
payload 3000 | tee given/{in,payload}.bin >given/message.txt
cp "$TOP/README.md" given
numpy "np.save('given/grid.npy', np.exp(2j * np.pi * np.random.default_rng(1).random((14, 612))))
np.save('given/limits.npy', np.repeat([3.5, 8, 17.5], 204))
np.save('given/dmrs.npy', np.arange(612) % 2 == 0)"
crest tx --preset lte5 --random 20 -o given/capture.sigmf-meta >/dev/null
crest tx --preset lte5 --oversample 4 --random 20 -o given/carriers.sigmf-meta >/dev/null
mkdir given/{tools,build}
ln -s "$TOP/tools/crest-vm" given/tools
ln -s "$BUILD/crest" given/build

for page in "$TOP/README.md" "$manual"/*.rst; do
	[[ $page != */recipes.rst && $(/usr/bin/python3 "$RELEASE/shown.py" --list "$page") ]] || continue
	cp -a given "${page##*/}"
	ok "the commands of ${page##*/} do as it shows" \
		env -u CREST_ENGINE -C "${page##*/}" /usr/bin/python3 "$RELEASE/shown.py" "$page"
done

strings "$BUILD/crest" | cat - "$TOP"/driver/*.c "$TOP"/tools/{vm/*[!_],crest-vm} >messages
# shellcheck disable=SC2016 # reStructuredText's quotes
is "every message under Troubleshooting exists" \
	"$(grep '^``' "$manual/troubleshooting.rst" | sed 's/``, ``\|…/\n/g; s/``//g' |
		while read -r words; do
			grep -qF -- "$words" messages || echo "$words"
		done)" ""

# The rows of the card's tables, with a bar after each cell.
tr -d '\n' <html/card.html | sed 's/<tr[ >]/\n&/g; s/<\/t[dh]>/|/g; s/<\/table>/\n/g' |
	sed 's/<[^>]*>//g' >rows
constants -m64 "$TOP/uapi/crest_regs.h" >compiled
is "the card's page has every register, at its offset" \
	"$(sed -nE 's/^\(?(0x[0-9a-f]+)[^|]*\|(32|64)\|[^|]*\|([A-Z_]+).*/\3 \1/p' rows)" \
	"$(sed -nE 's/^#define CREST_(REG|CFG_FAULT)_([A-Z_]+)(\(\w+\))? \(?(0x[0-9a-f]+).*/\2 \4/p' \
		"$TOP/uapi/crest_regs.h")"
like "with its width and access" "$(<rows)" \
	'\|32\|read-only\|MAGIC\|.*\|32\|write-only\|CONTROL\|.*\|64\|read and write\|ADMIN_COMMANDS\|'
is "it has every field, where the compiler puts it" \
	"$(awk -F '|' '$1 == "Offset" { name = $3; sub(/^struct /, "", name) }
		/^[0-9]+\|[0-9]+\|[a-z]/ {
			sub(/\[.*/, "", $3)
			printf "at_%s_%s: %d\nsize_%s_%s: %d\n", name, $3, $1, name, $3, $2
		}' rows | sort)" \
	"$(grep -A 1 --no-group-separator ^at_ compiled | sort)"
is "and every command and fault, with its number" \
	"$(sed -nE 's/^([0-9]+)\|(CREST_(ADMIN|FAULT)_\w+)\|.*/number_\2: \1/p' rows)" \
	"$(grep -E '^number_CREST_(ADMIN|FAULT)_' compiled | grep -Ev '_FAULT_(CAP|CURE)_')"
is "no table's rule runs into text, which Sphinx takes for a paragraph" \
	"$(grep -nE '^ *===+ .*[^ =]' "$manual"/*.rst)" ""

mkdir scratch
cp -r "$TOP"/{Makefile,lib,tests,tools,uapi} scratch
sed -n '/^      \/\/ SPDX/,/^After/s/^      //p' "$manual/new-scheme.rst" >scratch/lib/datapath/schemes/chirp.c
sed -i "/^enum crest_scheme_id/,/^}/s/^}/CREST_SCHEME_CHIRP = $(report '.schemes | length' schemes)\n&/" \
	scratch/uapi/crest_abi.h
sed -i 's/^#define FOR_EACH_SCHEME(X)/& X(CHIRP, chirp)/' scratch/lib/datapath/schemes/registry.c
ok "the new scheme builds from its file, row and number" make -C scratch -j 2 CFLAGS=-O0 build/crest
is "it lowers the peak, and its receiver makes no error" \
	"$(scratch/build/crest compare --blocks 1000 --snr 30 chirp,side=2 --json |
		jq -c '.schemes[0] | [.gain_db."1e-2" > 2, .errors[0].bit_errors]')" '[true,0]'
finish
