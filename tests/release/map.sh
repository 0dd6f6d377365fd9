#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The manual's map of the source is true to the tree.
# shellcheck disable=SC2016 # reStructuredText's quotes

. "$(dirname "$0")/../tap.sh"

page=$TOP/Documentation/source.rst
cd "$TOP" || exit

# quoted REGEX: the words in double backquotes on standard input that match it
quoted() {
	grep -oE '``[^`]+``' | tr -d '`' | grep -xE "$1"
}

rows=$(grep -oE '^``[^`]+/`` ' "$page" | quoted '.*' | sort)
# The page gives tests/ and Documentation/ a row each, and the other tools one for each of theirs.
folders=$({
	find driver lib qemu-device tools/cli uapi -type f \( -name '*.[ch]' -o -name '*.py' \) -printf '%h/\n' |
		grep -vx lib/python/crest/
	find tools -mindepth 2 -type f ! -name '*.pyc' | cut -d / -f 1,2 | sed 's|$|/|'
	printf '%s/\n' Documentation LICENSES tests tools
} | sort -u)
like "the page has a table of folders" "$rows" 'driver/.*lib/api/'
is "every folder of source has a row" "$(comm -13 <(echo "$rows") <(echo "$folders"))" ""
is "every path that it names exists" "$(quoted '[^ ]*/[^ ]*' <"$page" | while read -r path; do
	[ -e "$path" ] || echo "$path"
done)" ""

# A paragraph to a line.
sed -n "/^A job's way/,\$p" "$page" | awk -v RS= '{ gsub(/\n */, " ") } 1' |
	grep -oE '``\w+\(\)`` in ``[^`]+``' | tr -d '`()' >"$TMP/calls"
is "every function on a job's way comes with its file" "$(wc -l <"$TMP/calls")" \
	"$(sed -n "/^A job's way/,\$p" "$page" | quoted '\w+\(\)' | wc -l)"
while read -r name _ file; do
	ok "$file defines $name()" grep -qE "^([a-z].*[ *])?$name\(" "$file"
done <"$TMP/calls"
finish
