// SPDX-License-Identifier: MIT
/* Which vector levels the CPU has. */
#include <stdio.h>
#include <strings.h>

#include "kernels.h"

static const char *const names[] = {
	[CREST_SIMD_GENERIC] = "generic",
	[CREST_SIMD_AVX2] = "avx2",
	[CREST_SIMD_AVX512] = "avx512",
};

const char *dp_simd_name(unsigned int level)
{
	return level < DP_COUNT(names) ? names[level] : NULL;
}

const struct dp_kernels *dp_simd_kernels(unsigned int level)
{
#ifdef __x86_64__
	bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");

	if (level == CREST_SIMD_AVX2 && avx2)
		return &dp_kernels_avx2;
	if (level == CREST_SIMD_AVX512 && avx2 && __builtin_cpu_supports("avx512f") &&
	    __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
	    __builtin_cpu_supports("avx512bw"))
		return &dp_kernels_avx512;
#endif
	return level == CREST_SIMD_GENERIC ? &dp_kernels_generic : NULL;
}

bool dp_simd_pick(const char *name, enum crest_simd *level, struct dp_error *error)
{
	const char *problem = "no such vector level";
	char offer[64];
	int length = 0;

	for (unsigned int i = DP_COUNT(names); i--;) {
		bool named = !name || !*name || !strcasecmp(name, names[i]);

		if (!dp_simd_kernels(i)) {
			problem = named ? "this CPU lacks it" : problem;
		} else if (named) {
			*level = i;
			return true;
		} else {
			length += snprintf(offer + length, sizeof(offer) - length, "%s%s",
					   length ? ", " : "", names[i]);
		}
	}
	return dp_fail(error, CREST_STATUS_UNSUPPORTED, "simd=%.40s: %s; use one of %s", name,
		       problem, offer);
}
