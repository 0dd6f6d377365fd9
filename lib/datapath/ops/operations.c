// SPDX-License-Identifier: MIT
/* The table of operations, and finding a profile's row in it. */
#include "datapath/core/operation.h"
#include "datapath/core/record.h"
#include "operations.h"

/* clang-format off */
#define FOR_EACH_OPERATION(X) \
	X(TRANSMIT, transmit) \
	X(REDUCE, reduce)
/* clang-format on */

#define DECLARE(id, name) extern const struct dp_operation dp_operation_##name;
FOR_EACH_OPERATION(DECLARE)

#define ROW(id, name) [CREST_OP_##id] = &dp_operation_##name,
static const struct dp_operation *const table[CREST_OPCODES] = { FOR_EACH_OPERATION(ROW) };

const char *dp_operation_name(unsigned int opcode)
{
	return opcode < DP_COUNT(table) && table[opcode] ? table[opcode]->name : NULL;
}

uint32_t dp_operations(void)
{
	uint32_t opcodes = 0;

	for (unsigned int i = 0; i < DP_COUNT(table); i++)
		if (table[i])
			opcodes |= 1U << i;
	return opcodes;
}

uint32_t dp_job_flags(void)
{
	uint32_t flags = 0;

	for (unsigned int i = 0; i < DP_COUNT(table); i++)
		if (table[i])
			flags |= table[i]->job_flags;
	return flags;
}

struct dp_plan *dp_plan_build(const void *profile, size_t size, const struct dp_kernels *kernels,
			      struct dp_error *error)
{
	unsigned int opcode;

	if (!dp_record_opcode(profile, size, &opcode, error))
		return NULL;
	if (dp_operation_name(opcode))
		return dp_operation_plan(table[opcode], opcode, profile, kernels, error);
	dp_fail(error, CREST_STATUS_UNSUPPORTED,
		"flags: the profile is for opcode %u; use one that `crest info` lists", opcode);
	return NULL;
}

struct dp_plan *dp_plan_new(const void *profile, size_t size, enum crest_simd level,
			    struct dp_error *error)
{
	const struct dp_kernels *kernels = dp_simd_kernels(level);

	if (kernels)
		return dp_plan_build(profile, size, kernels, error);
	dp_fail(error, CREST_STATUS_UNSUPPORTED, "simd=%s: this CPU lacks it; use generic",
		dp_simd_name(level) ?: "unknown");
	return NULL;
}
