# SPDX-License-Identifier: MIT
#
# From a header to C with a constant for each structure's size, each field's place and size, and
# each enumerator and number, the ioctls' included.

function constant(name, value) {
	printf "const unsigned int %s = %s;\n", name, value
}

FNR == 1 { printf "#include \"%s\"\n", FILENAME }
/^struct crest_[a-z_0-9]+ \{/ {
	name = $2
	constant("size_" name, "sizeof(struct " name ")")
	next
}
/^\}/ { name = "" }
name && /;/ {
	sub(/(\[.*\])?;.*/, "")
	sub(/^\*+/, "", $NF)
	constant("at_" name "_" $NF, "__builtin_offsetof(struct " name ", " $NF ")")
	constant("size_" name "_" $NF, "sizeof(((struct " name " *)0)->" $NF ")")
}
/^\tCREST_[A-Z_0-9]+ = / { constant("number_" $1, $1) }
/^#define CREST_[A-Z_0-9]+ / { constant("number_" $2, $2) }
