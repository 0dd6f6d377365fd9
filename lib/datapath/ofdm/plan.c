// SPDX-License-Identifier: MIT
/* The steps of planning that the schemes share. */
#include <inttypes.h>
#include <math.h>

#include "scheme.h"
#include "side.h"

bool dp_plan_choices(struct dp_ofdm *plan, uint64_t count, uint64_t tried)
{
	struct dp_shape *shape = &plan->shape;
	uint64_t samples = (uint64_t)shape->fft * shape->peak_oversample;

	if (tried * samples > DP_MAX_BLOCK_WORK)
		return dp_fail(plan->arena->error, CREST_STATUS_OVER_LIMIT,
			       "scheme=%s: %" PRIu64 " candidates of %" PRIu64
			       " samples are over the "
			       "limit on a block's work; use at most %llu, or a smaller fft",
			       plan->scheme->info.name, tried, samples,
			       DP_MAX_BLOCK_WORK / samples);
	shape->candidates = count;
	shape->choice_bits = count > 1 ? 64 - __builtin_clzll(count - 1) : 0;
	shape->work = MAX(tried * samples, (uint64_t)shape->fft * shape->oversample);
	return dp_side_check(plan);
}

bool dp_plan_delay(struct dp_ofdm *plan, struct dp_vec *delay, uint32_t phase, uint32_t of)
{
	uint32_t fft = plan->shape.fft;

	if (!dp_alloc_vec(plan->arena, delay, fft))
		return false;
	for (uint32_t bin = 0; bin < fft; bin++)
		dp_put(*delay, bin, dp_root((int64_t)dp_frequency(plan, bin) * phase, fft * of, 1));
	return true;
}

bool dp_plan_roots(struct dp_ofdm *plan)
{
	uint32_t size = plan->shape.fft * plan->shape.peak_oversample;

	if (plan->roots)
		return true;
	plan->roots = dp_alloc(plan->arena, size, sizeof(*plan->roots));
	for (uint32_t i = 0; plan->roots && i < size; i++)
		plan->roots[i] = dp_root(i, size, plan->scale);
	return plan->roots;
}

static int find_option(const struct dp_ofdm *plan, const char *name)
{
	for (unsigned int i = 0; i < plan->scheme->info.option_count; i++)
		if (!strcmp(plan->scheme->info.options[i].name, name))
			return i;
	return -1;
}

bool dp_option_given(const struct dp_ofdm *plan, const char *name)
{
	int i = find_option(plan, name);

	return i >= 0 && plan->desc.options.given >> i & 1;
}

int64_t dp_option(const struct dp_ofdm *plan, const char *name)
{
	int i = find_option(plan, name);

	if (i < 0)
		return 0;
	return dp_option_given(plan, name) ? plan->desc.options.value[i] :
					     plan->scheme->info.options[i].preset;
}

double dp_option_number(const struct dp_ofdm *plan, const char *name)
{
	return (double)dp_option(plan, name) / CREST_OPTION_UNIT;
}

uint32_t dp_option_w(struct dp_ofdm *plan)
{
	int64_t w = dp_option(plan, "w");

	if (w == 2 || w == 4)
		return w;
	return dp_refuse(plan, "%s,w=%" PRId64 ": use 2 or 4", plan->scheme->info.name, w);
}

bool dp_set_candidates(struct dp_ofdm *plan, double count, const char *options, const char *cure)
{
	if (count > CREST_MAX_CANDIDATES)
		return dp_fail(plan->arena->error, CREST_STATUS_OVER_LIMIT,
			       "%s,%s: too many candidates a block; the limit is 2^20 (%u), so %s",
			       plan->scheme->info.name, options, CREST_MAX_CANDIDATES, cure);
	return dp_plan_choices(plan, count, count);
}

bool dp_power_of_two(struct dp_ofdm *plan, const char *field, uint32_t value, const char *user)
{
	uint32_t below = 1U << (31 - __builtin_clz(value | 1));

	return value == below || dp_refuse(plan, "%s=%u: %s needs a power of two; use %u or %u",
					   field, value, user, below, 2 * below);
}

void dp_set_arithmetic(struct dp_ofdm *plan, const char *source, double multiplications,
		       double additions)
{
	plan->shape.arithmetic_source = source;
	plan->shape.multiplications = round(multiplications);
	plan->shape.additions = round(additions);
}
