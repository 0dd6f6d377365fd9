#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The Python package and the GNU Radio blocks, on the soft engine.

. "$(dirname "$0")/../tap.sh"
. "$TOP/tests/pytest.sh"

CREST_ENGINE=soft run_pytest "$@" >pytest.log 2>&1
pytest_cases pytest.log $?
finish
