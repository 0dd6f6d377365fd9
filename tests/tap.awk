# SPDX-License-Identifier: MIT
#
# Sum up a TAP log, which may hold several plans, given the test's exit status:
# prints "PASSED FAILED SKIPPED [PROBLEM]".

/^1\.\.[0-9]+/ { planned += substr($1, 4) }
/^(not )?ok [0-9]+.*# SKIP/ { skipped++; next }
/^ok [0-9]+/ { passed++ }
/^not ok [0-9]+/ { failed++ }

END {
	ran = passed + failed + skipped
	if (status == 124)
		problem = "timed out"
	else if (status && !failed)
		problem = "exit status " status
	else if (!ran)
		problem = "ran no case"
	else if (ran != planned)
		problem = "planned " planned + 0 " cases and ran " ran
	print passed + 0, failed + (problem != ""), skipped + 0, problem
}
