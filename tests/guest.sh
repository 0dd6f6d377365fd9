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
	stdout=$(cat "$1.stdout" 2>&1)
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

# in_guest FUNCTION [OPTION]...: boot with these options of crest-vm and call FUNCTION there. It
# sees the test's functions, $TOP and $BUILD, and no other variable.
in_guest() {
	{
		declare -p TOP BUILD
		declare -f
		echo "$1"
	} >guest.bash
	ok "the guest runs $1${2:+ with ${*:2}}, and its kernel logs no warning" \
		crest-vm --timeout 600 "${@:2}" -- bash guest.bash
}
