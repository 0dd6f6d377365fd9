// SPDX-License-Identifier: MIT
#include <stdio.h>

#include "array.h"
#include "kit/scope.h"
#include "mat.h"

#ifdef MATIO_SONAME
#include <matio.h>

void mat_describe(struct array *array, struct matvar_t *variable)
{
	static const struct {
		const char *name;
		char kind;
		uint8_t width;
	} classes[] = {
		[MAT_C_CELL] = { .name = "cell" },     [MAT_C_STRUCT] = { .name = "struct" },
		[MAT_C_CHAR] = { .name = "char" },     [MAT_C_SPARSE] = { .name = "sparse" },
		[MAT_C_DOUBLE] = { "double", 'f', 8 }, [MAT_C_SINGLE] = { "single", 'f', 4 },
		[MAT_C_INT8] = { "int8", 'i', 1 },     [MAT_C_UINT8] = { "uint8", 'u', 1 },
		[MAT_C_INT16] = { "int16", 'i', 2 },   [MAT_C_UINT16] = { "uint16", 'u', 2 },
		[MAT_C_INT32] = { "int32", 'i', 4 },   [MAT_C_UINT32] = { "uint32", 'u', 4 },
		[MAT_C_INT64] = { "int64", 'i', 8 },   [MAT_C_UINT64] = { "uint64", 'u', 8 },
	};
	unsigned int class = variable->class_type < ARRAY_SIZE(classes) ? variable->class_type : 0;
	bool logical = variable->isLogical && classes[class].kind;

	array->handle = variable;
	array->by_columns = true;
	array->kind = logical ? 'b' : classes[class].kind;
	array->width = classes[class].width;
	array->is_complex = array->kind && variable->isComplex;
	snprintf(array->type, sizeof(array->type), "%s%s", array->is_complex ? "complex " : "",
		 logical	     ? "logical" :
		 classes[class].name ?:
				       "unknown class");
	for (int i = 0; variable->dims && i < variable->rank; i++)
		array_add_dimension(array, variable->dims[i]);
}

#endif
