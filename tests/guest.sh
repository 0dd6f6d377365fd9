# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# tap.sh, and the means to do much in one boot and judge it afterwards on the host:
#
#	steps() {
#		record info crest info
#	}
#	in_guest steps --iommu
#	recall info
#	is "info succeeds" "$status" 0

. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

# record NAME COMMAND...: keep COMMAND's exit status and output in the current folder
record() {
	"${@:2}" >"$1.stdout" 2>"$1.stderr"
	echo $? >"$1.status"
}

# recall NAME: set $status, $stdout and $stderr as `run` does
recall() {
	status=$(cat "$1.status" 2>&1)
	stdout=$(tr -d '\0' 2>&1 <"$1.stdout")
	stderr=$(cat "$1.stderr" 2>&1)
}

# succeeded NAME RECORD: a case that passes if the recorded command did
succeeded() {
	recall "$2"
	if [ "$status" = 0 ]; then
		pass "$1"
	else
		fail "$1" "exit status $status" "${stdout:0:4000}" "${stderr:0:4000}"
	fi
}

# field RECORD FILTER: what jq's FILTER gives of a recorded report, on one line
field() {
	jq -r "$2" "$1.stdout" 2>&1 | paste -sd ' '
}

# says NAME RECORD REGEX: the exit status, a space and the messages match REGEX
says() {
	recall "$2"
	like "$1" "$status $stderr" "$3"
}

# same_bytes RECORD FILE: the recorded command succeeded, and printed just what FILE holds
same_bytes() {
	cat "$1.stderr" >&2
	test "$(<"$1.status")" = 0 && test -s "$1.stdout" && cmp "$1.stdout" "$2"
}

# pinned_pages: in the guest, how many pages are pinned
pinned_pages() {
	echo 1 >/proc/sys/vm/stat_refresh
	awk '/^nr_foll_pin_acquired/ { n += $2 } /^nr_foll_pin_released/ { n -= $2 } END { print n }' \
		/proc/vmstat
}

# guest_is_sound: in the guest, with no file open: every card does a job, and no page stays pinned
guest_is_sound() {
	local card bytes

	for card in /dev/crest*; do
		bytes=$(set -o pipefail && head -c 64 /dev/urandom |
			crest tx --engine "$card" - -o - | wc -c) || return
		[ "$bytes" -gt 0 ] || return
	done
	for _ in {1..100}; do
		[ "$(pinned_pages)" = 0 ] && return
		sleep 0.1
	done
	echo "$(pinned_pages) pages are still pinned" >&2
	return 1
}

# in_guest FUNCTION [OPTION]...: boot with these options of crest-vm and call FUNCTION there. It
# sees the test's functions, $TOP and $BUILD, and no other variable.
in_guest() {
	{
		declare -p TOP BUILD
		declare -f
		echo "$1"
	} >guest.bash
	ok "the guest runs $1${2:+ with ${*:2}}, and its kernel logs no warning" \
		crest-vm --timeout "${TIMEOUT:-1200}" --boot-timeout 300 "${@:2}" -- bash guest.bash
}
