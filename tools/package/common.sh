# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# What the scripts that install and pack share.

# shellcheck source=tools/vm/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../vm/common.sh"

# shellcheck disable=SC2034 # for the scripts
VERSION=$(sed -n 's/^#define CREST_LIB_[A-Z]* //p' "$TOP/lib/api/crest.h" | paste -sd .)

# in_git: the tree is a checkout, and not a tarball that was unpacked inside one
in_git() {
	[ "$(git -C "$TOP" rev-parse --show-toplevel 2>/dev/null)" = "$TOP" ]
}

# release_time: in seconds; the same for every build of one commit or tarball
release_time() {
	if [ -n "${SOURCE_DATE_EPOCH:-}" ]; then
		echo "$SOURCE_DATE_EPOCH"
	elif in_git; then
		git -C "$TOP" log -1 --format=%ct
	else
		stat -c %Y "$TOP/Makefile"
	fi
}

# fill TEMPLATE NAME...: print it with the value of each variable in place of @NAME@
fill() {
	local text name

	text=$(<"$1")
	for name in "${@:2}"; do
		text=${text//"@$name@"/"${!name}"}
	done
	printf '%s\n' "$text"
}
