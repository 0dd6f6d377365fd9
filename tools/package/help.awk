# SPDX-License-Identifier: MIT
#
# From a command's --help to the sections of its manual page.

function start(name) {
	if (verbatim)
		print ".fi"
	print ".SH " name
	section = name
	verbatim = name == "SYNOPSIS" || name == "EXAMPLES"
	if (verbatim)
		print ".nf"
}

/^Usage:$/ { start("SYNOPSIS"); next }
/^Options, .*:$/ { start("OPTIONS"); print "Defaults stand in brackets."; next }
/^Profile:$/ { start("PROFILE"); next }
/^Examples:$/ { start("EXAMPLES"); next }
/^$/ { gap = 1; next }

section == "SYNOPSIS" && gap { start("DESCRIPTION"); gap = 0 }
section == "DESCRIPTION" && gap { print ".PP" }
{ gap = 0 }
verbatim { print plain(substr($0, 3)); next }

section != "DESCRIPTION" && /^  -/ {
	$0 = substr($0, 3)
	end = index($0 "  ", "  ")
	print ".TP\n\\fB" plain(substr($0, 1, end - 1)) "\\fR"
	$0 = substr($0, end)
}
{ sub(/^ +/, "") }
$0 != "" { print bold(plain($0), "`") }

END { print ".fi" }
