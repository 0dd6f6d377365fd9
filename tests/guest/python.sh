#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The Python package and the GNU Radio blocks give the command's bytes on the card.
# Kernels: stock
# shellcheck disable=SC2317 # in_guest calls a function by its name

. "$(dirname "$0")/../guest.sh"
. "$TOP/tests/pytest.sh"

use_card() {
	# GNU Radio writes its preferences, and the host's home is read-only here.
	export CREST_ENGINE=card HOME=$PWD
	# One case of each call, as Python is slow on an emulated CPU.
	record pytest run_pytest -k "(wifi20 and not sliced) or (masks and whole and 27) or a_map \
		or in_place or test_compare or symbols_are_the_commands or reducer_keeps_tags"
	record jobs cat /sys/class/crest/crest0/stats/jobs
	record sound guest_is_sound
}

in_guest use_card
pytest_cases pytest.stdout "$(<pytest.status)"
ok "the card did the work" test "$(<jobs.stdout)" -gt 20
succeeded "no page stays pinned, and the card works" sound
finish
