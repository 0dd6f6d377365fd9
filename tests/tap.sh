# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# TAP for the shell tests. A test sources this file and ends with `finish`:
#
#	. "$(dirname "$0")/../tap.sh"
#	run crest tx --fft 7 in.bin -o out.cf32
#	is "a bad size is bad usage" "$status" 2
#	like "the message names the field" "$stderr" 'fft=7'
#	ok "no file is left" test ! -e out.cf32
#	finish
#
# It runs in an empty folder of its own, $TMP, which goes when it ends. $TOP is
# the checkout and $BUILD the build folder; crest and crest-vm are on the path.

set -u

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
BUILD=$(realpath -m "${CREST_BUILD:-$TOP/build}")
export CREST_BUILD=$BUILD PATH=$BUILD:$TOP/tools:$PATH
unset CREST_ENGINE

TMP=$(mktemp -d -t crest-test.XXXXXX) || exit
tap_dir=$(mktemp -d -t crest-tap.XXXXXX) || exit
trap 'rm -rf "$TMP" "$tap_dir"' EXIT
cd "$TMP" || exit

tap_count=0
tap_failed=0

# From 1.7, jq prints a number as its input spelt it, such as 3.0. The tests compare values.
if [ "$(jq -n 3.0 2>/dev/null)" = 3.0 ]; then
	jq() {
		local options=()

		while [[ $1 =~ ^--?[a-zA-Z] ]]; do
			[ "$1" != --arg ] || { options+=("$1" "$2") && shift 2; }
			options+=("$1")
			shift
		done
		command jq "${options[@]}" "walk(if type == \"number\" then . * 1 end) | $1" "${@:2}"
	}
fi

# diag TEXT...: a comment in the log
diag() {
	printf '%s\n' "$@" | sed 's/^/# /'
}

# pass NAME
pass() {
	echo "ok $((++tap_count)) - $1"
}

# fail NAME [REASON...]
fail() {
	echo "not ok $((++tap_count)) - $1"
	tap_failed=1
	[ $# -eq 1 ] || diag "${@:2}"
	return 1
}

# skip NAME REASON
skip() {
	pass "$1 # SKIP $2"
}

# run COMMAND...: set $status, $stdout and $stderr
run() {
	status=0
	"$@" >"$tap_dir/stdout" 2>"$tap_dir/stderr" || status=$?
	stdout=$(tr -d '\0' <"$tap_dir/stdout")
	stderr=$(tr -d '\0' <"$tap_dir/stderr")
}

# ok NAME COMMAND...: COMMAND succeeds
ok() {
	run "${@:2}"
	if [ "$status" -eq 0 ]; then
		pass "$1"
	else
		fail "$1" "exit status $status from: ${*:2}" "${stdout:0:4000}" "${stderr:0:4000}"
	fi
}

# is NAME GOT WANTED: the two strings are equal
is() {
	if [ "$2" = "$3" ]; then
		pass "$1"
	else
		fail "$1" "   got: $2" "wanted: $3"
	fi
}

# like NAME TEXT REGEX: TEXT matches the extended regular expression
like() {
	if [[ $2 =~ $3 ]]; then
		pass "$1"
	else
		fail "$1" "   got: $2" "wanted: /$3/"
	fi
}

# finish: print the plan, without which a test counts as failed, and exit
finish() {
	echo "1..$tap_count"
	exit "$tap_failed"
}
