// SPDX-License-Identifier: MIT
#include <locale.h>
#include <stdlib.h>

#include "datapath/modem.h"
#include "profile_kinds.h"

char *print_to_string(void (*print)(FILE *out, const void *params), const void *params)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	bool failed;

	if (!out)
		return NULL;
	print(out, params);
	failed = ferror(out);
	if (fclose(out) || failed) {
		free(text);
		return NULL;
	}
	return text;
}

/* A card's profile gets a plan here too: that words any refusal, cuts jobs up, and receives. */
int profile_plan(struct crest_profile *profile, const void *record, size_t size,
		 struct crest_error *error)
{
	struct dp_error refusal;

	profile->plan = dp_plan_new(record, size, profile->engine->simd, &refusal);
	if (!profile->plan)
		return fail(error, refusal.status == CREST_STATUS_NO_MEMORY ? -ENOMEM : -EINVAL,
			    "%s", refusal.message);
	profile->traits = dp_plan_traits(profile->plan);
	profile->takes_bits = profile->traits->takes_bits;
	profile->scratch = dp_scratch_new(profile->traits->scratch);
	return profile->scratch ? 0 : fail_memory(error);
}

/* The text has decimal points, whatever locale the program chose. */
static int build_in_c_locale(profile_build_fn *build, struct crest_profile *profile,
			     const char *text, struct crest_error *error)
{
	locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0), before;
	int ret;

	if (!c)
		return fail_memory(error);
	before = uselocale(c);
	ret = build(profile, text, error);
	uselocale(before);
	freelocale(c);
	return ret;
}

static void destroy(struct crest_profile *profile)
{
	if (profile->plan)
		dp_plan_free(profile->plan);
	free(profile->scratch);
	free(profile->text);
	free(profile->scheme);
	free(profile->cfr);
	free(profile->bands);
	free(profile);
}

int profile_new(profile_build_fn *build, struct crest_profile **out, struct crest_engine *engine,
		const char *text, struct crest_error *error)
{
	struct crest_profile *profile = calloc(1, sizeof(*profile));
	int ret;

	*out = NULL;
	if (!profile)
		return fail_memory(error);
	profile->engine = engine;
	ret = build_in_c_locale(build, profile, text ?: "", error);
	if (ret) {
		destroy(profile);
		return ret;
	}
	LIST_INSERT_HEAD(&engine->profiles, profile, link);
	engine->holds++;
	*out = profile;
	return 0;
}

void profile_put(struct crest_profile *profile)
{
	struct crest_engine *engine = profile->engine;

	if (!profile->freed || profile->streams)
		return;
	engine->ops->drain(engine);
	engine->ops->profile_release(profile);
	LIST_REMOVE(profile, link);
	destroy(profile);
	crest_engine_release(engine);
}

void crest_profile_free(struct crest_profile *profile)
{
	if (!profile)
		return;
	profile->freed = true;
	profile_put(profile);
}

const struct crest_shape *crest_profile_shape(const struct crest_profile *profile)
{
	return &profile->shape;
}

uint64_t crest_profile_samples(const struct crest_profile *profile, uint64_t first_block,
			       uint64_t blocks)
{
	if (profile_reduces(profile))
		return blocks * profile->shape.max_block_samples;
	return dp_plan_samples(profile->plan, first_block, blocks);
}
