# SPDX-License-Identifier: MIT
#
# From a header to a manual page: each kernel-doc comment, what it describes, and the constants.

function prose(text) {
	gsub(/[&@]/, "", text)
	return bold(plain(text), "``")
}

function code(text) {
	if (!example)
		print ".PP\n.EX"
	example = 1
	gsub(/\t/, "    ", text)
	print plain(text)
}

function end_code() {
	if (example)
		print ".EE"
	example = 0
}

/^\/\*\*$/ { end_code(); place = "title"; next }
place == "title" {
	sub(/^ \* (DOC: )?/, "")
	dash = index($0 " - ", " - ")
	print ".SS " plain(substr($0, 1, dash - 1))
	text = dash < length($0) ? prose(substr($0, dash + 3)) "\n" : ""
	place = "comment"
	next
}
place == "comment" && /^ \*\/$/ { place = "declaration"; next }
place == "comment" && /^ \* @[A-Za-z_0-9]+:/ {
	colon = index($0, ":")
	text = text ".TP\n.I " substr($0, 5, colon - 5) "\n" prose(substr($0, colon + 2)) "\n"
	next
}
place == "comment" {
	sub(/^ \*[ \t]*/, "")
	text = text ($0 == "" ? (text == "" ? "" : ".PP\n") : prose($0) "\n")
	next
}
place == "declaration" && $0 != "" { code($0); next }
place == "declaration" {
	if (example) {
		end_code()
		print ".PP"
	}
	printf "%s", text
	place = ""
}
/^#define CREST_[A-Z_]+ / { code($0) }

END { end_code() }
