# SPDX-License-Identifier: MIT
#
# Text that roff prints as it stands.

function plain(text,    parts, count, i) {
	count = split(text, parts, "\\")
	text = parts[1]
	for (i = 2; i <= count; i++)
		text = text "\\e" parts[i]
	gsub(/-/, "\\-", text)
	gsub(/'/, "\\(aq", text)
	gsub(/\^/, "\\(ha", text)
	return text ~ /^\./ ? "\\&" text : text
}

# What stands between each two of a mark is bold.
function bold(text, mark) {
	while (sub(mark, "\\fB", text))
		sub(mark, "\\fR", text)
	return text
}
