#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The ABI has one layout. The compiler reports it in assembly, so this needs no 32-bit C library.

. "$(dirname "$0")/../tap.sh"

header=$TOP/uapi/crest_abi.h
read -ra cc <<<"${CC:-cc}"
cc+=(-ffreestanding -I "$TOP/uapi" -idirafter "/usr/include/$("${cc[@]}" -print-multiarch)")

# A constant for each structure's size, each field's place and size, and each ioctl's number.
awk '
BEGIN { print "#include \"crest_abi.h\"" }
/^struct crest_[a-z_0-9]+ \{/ {
	name = $2
	printf "const unsigned int size_%s = sizeof(struct %s);\n", name, name
	next
}
/^\}/ { name = "" }
name && /;/ {
	sub(/(\[.*\])?;.*/, "")
	printf "const unsigned int at_%s_%s = __builtin_offsetof(struct %s, %s);\n", name, $NF, name, $NF
	printf "const unsigned int size_%s_%s = sizeof(((struct %s *)0)->%s);\n", name, $NF, name, $NF
}
/^#define CREST_IOCTL_/ { printf "const unsigned int number_%s = %s;\n", $2, $2 }
' "$header" >layout.c

# layout FLAG: "NAME VALUE" lines
layout() {
	"${cc[@]}" "$1" -S -o - layout.c |
		awk '/^[a-z].*:/ { name = $1 } $1 == ".long" { print name, $2 } $1 == ".zero" { print name, 0 }'
}

layout -m64 >64.txt
is "every constant is reported" "$(wc -l <64.txt)" "$(grep -c ^const layout.c)"
like "a job's ranges start at byte 32" "$(<64.txt)" $'\nat_crest_sqe_range: 32\n'
is "every structure has its size asserted" "$(grep -c '^struct crest_' "$header")" \
	"$(grep -c '^CREST_ASSERT_SIZE' "$header")"
for flag in -m32 -mx32; do
	layout $flag >other.txt
	ok "$flag gives the layout and the ioctl numbers of -m64" diff 64.txt other.txt
done
for flag in -m64 -m32; do
	ok "no structure has hidden padding with $flag" \
		"${cc[@]}" $flag -Wpadded -Werror -fsyntax-only layout.c
done
finish
