# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# The cases of tests/python, as TAP.

# run_pytest ARGUMENT...
run_pytest() {
	PYTHONPATH=$BUILD/python:$TOP/tools/gnuradio PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 \
		PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -m pytest -q -rA --show-capture=no -p no:cacheprovider \
		"$TOP/tests/python" "$@"
}

# pytest_cases LOG STATUS: a case for each that it ran, and one for the whole run
pytest_cases() {
	local verdict name

	while read -r verdict name; do
		is "${name#*python/}" "$verdict" PASSED
	done < <(grep -E '^(PASSED|FAILED|ERROR|SKIPPED) ' "$1")
	[ "$2" = 0 ] || diag "$(<"$1")"
	is "pytest succeeds" "$2" 0
}
