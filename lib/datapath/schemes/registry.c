// SPDX-License-Identifier: MIT
/* The table of schemes, and the checks that they share. */
#include <inttypes.h>
#include <math.h>

#include "datapath/ofdm/scheme.h"

/* clang-format off */
#define FOR_EACH_SCHEME(X) \
	X(OFDM, ofdm) \
	X(TPFDM, tpfdm) \
	X(SLM, slm) \
	X(PTS, pts) \
	X(DFT, dft) \
	X(DHT, dht) \
	X(WHT, wht) \
	X(LCPTS, lcpts) \
	X(TWOSTAGE, twostage) \
	X(SPR, spr) \
	X(TI, ti) \
	X(TR, tr)
/* clang-format on */

#define DECLARE(id, name) extern const struct dp_scheme dp_scheme_##name;
FOR_EACH_SCHEME(DECLARE)

#define ROW(id, name) [CREST_SCHEME_##id] = &dp_scheme_##name,
static const struct dp_scheme *const schemes[] = { FOR_EACH_SCHEME(ROW) };

const struct dp_scheme *dp_scheme(unsigned int id)
{
	return id < DP_COUNT(schemes) ? schemes[id] : NULL;
}

const struct dp_scheme_info *dp_scheme_info(unsigned int id)
{
	return dp_scheme(id) ? &dp_scheme(id)->info : NULL;
}

uint32_t dp_option_w(struct dp_plan *plan)
{
	int64_t w = dp_option(plan, "w");

	if (w == 2 || w == 4)
		return w;
	return dp_refuse(plan, "%s,w=%" PRId64 ": use 2 or 4", plan->scheme->info.name, w);
}

bool dp_set_candidates(struct dp_plan *plan, double count, const char *options, const char *cure)
{
	if (count > CREST_MAX_CANDIDATES)
		return dp_fail(plan->error, CREST_STATUS_OVER_LIMIT,
			       "%s,%s: too many candidates a block; the limit is 2^20 (%u), so %s",
			       plan->scheme->info.name, options, CREST_MAX_CANDIDATES, cure);
	return dp_plan_choices(plan, count, count);
}

bool dp_power_of_two(struct dp_plan *plan, const char *field, uint32_t value, const char *user)
{
	uint32_t below = 1U << (31 - __builtin_clz(value | 1));

	return value == below || dp_refuse(plan, "%s=%u: %s needs a power of two; use %u or %u",
					   field, value, user, below, 2 * below);
}

void dp_set_arithmetic(struct dp_plan *plan, const char *source, double multiplications,
		       double additions)
{
	plan->shape.arithmetic_source = source;
	plan->shape.multiplications = round(multiplications);
	plan->shape.additions = round(additions);
}
