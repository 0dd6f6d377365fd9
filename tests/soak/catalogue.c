// SPDX-License-Identifier: MIT
/* The jobs that workers choose from. The CPU does each once, before any fault. */
#include <string.h>

#include "soak.h"

enum { PLAIN, WINDOWED, SEARCH, REDUCE };

/* Enough that jobs queue up behind one, where a cancel or a deadline can catch them. */
#define SEARCH_CANDIDATES 256
#define SEARCH_BLOCKS 24

static void describe_profiles(struct catalogue *catalogue)
{
	static struct crest_profile_desc plain, search;
	static struct {
		struct crest_profile_desc desc;
		uint32_t prefixes[2];
	} windowed = { .prefixes = { 8, 4 } };
	static union {
		struct {
			struct crest_reduce_desc desc;
			struct crest_band band;
		};
		uint8_t padded[CREST_MIN_PROFILE_SIZE];
	} reduce;

	plain = plain_profile();

	windowed.desc = plain;
	windowed.desc.size = sizeof(windowed);
	windowed.desc.fft = 64;
	windowed.desc.window = 4;
	windowed.desc.output_format = CREST_FORMAT_CI16;
	windowed.desc.prefixes = (struct crest_table){ sizeof(plain), LENGTH(windowed.prefixes) };

	search = slow_profile();
	search.options.value[0] = SEARCH_CANDIDATES;

	reduce.band = (struct crest_band){ .width = 0.6 };
	reduce.desc = (struct crest_reduce_desc){
		.size = sizeof(reduce),
		.fixed_size = sizeof(reduce.desc),
		.flags = CREST_PROFILE_FOR(CREST_OP_REDUCE),
		.peak_oversample = 1,
		/* Random integers have a mean power of 2/3, and peaks 4.8 dB over that. */
		.power_db = -1.76,
		.target_db = 4.5,
		.gain_db = -3,
		.input_format = CREST_FORMAT_CI16,
		.output_format = CREST_FORMAT_CI8,
		.bands = { sizeof(reduce.desc), 1 },
	};

	catalogue->profile[PLAIN] = &plain;
	catalogue->profile[WINDOWED] = &windowed;
	catalogue->profile[SEARCH] = &search;
	catalogue->profile[REDUCE] = &reduce;
}

/* Most are short, since an emulated CPU takes longer to check a job than the card to do it. */
static void choose_job(struct recipe *recipe, unsigned int index, unsigned int *seed)
{
	static const struct {
		unsigned int profile, blocks;
	} heavy[] = {
		{ SEARCH, SEARCH_BLOCKS },
		{ SEARCH, 2 },
		{ SEARCH, 1 },
		{ REDUCE, 2 },
		{ REDUCE, 1 },
		{ REDUCE, 1 },
	};
	struct dp_job *job = &recipe->job;

	if (index < LENGTH(heavy)) {
		recipe->profile = heavy[index].profile;
		job->blocks = heavy[index].blocks;
	} else {
		recipe->profile = index % 2 ? PLAIN : WINDOWED;
		job->blocks = 1 + below(seed, 6);
	}
	job->first_block = 1 + below(seed, 1000);
	job->flags = below(seed, 2) ? CREST_JOB_LEAD_IN : 0;
	job->bit_offset = recipe->profile == REDUCE ? 0 : below(seed, 8);
}

static void cook(struct catalogue *catalogue, struct recipe *recipe, unsigned int *seed)
{
	const struct dp_plan *plan = catalogue->plan[recipe->profile];
	void *scratch = aligned_alloc(DP_SCRATCH_ALIGN, dp_plan_traits(plan)->scratch);
	struct dp_extent extent[CREST_RANGES];
	struct dp_job *job = &recipe->job;

	dp_job_extents(plan, job, extent);
	job->size[CREST_RANGE_INPUT] = extent[CREST_RANGE_INPUT].most;
	CHECK(job->size[CREST_RANGE_INPUT] < INPUT_SIZE);
	recipe->input_offset = below(seed, INPUT_SIZE - job->size[CREST_RANGE_INPUT]);
	job->data[CREST_RANGE_INPUT] = catalogue->input + recipe->input_offset;

	dp_job_extents(plan, job, extent);
	for (int id = 0; id < CREST_RANGES; id++) {
		if (!CREST_RANGE_IS_WRITTEN(id))
			continue;
		job->size[id] = extent[id].most;
		job->data[id] = malloc(job->size[id]);
		CHECK(job->data[id]);
	}
	CHECK(scratch && dp_job_check(plan, job) == CREST_STATUS_OK);
	dp_job_run(plan, scratch, job, &recipe->result);
	free(scratch);
}

void catalogue_make(struct catalogue *catalogue, enum crest_simd level, unsigned int seed)
{
	struct dp_error error;

	if (!dp_simd_pick(dp_simd_name(level), &level, &error))
		errx(EXIT_FAILURE, "the card's bytes cannot be checked: %s", error.message);
	describe_profiles(catalogue);
	for (int i = 0; i < PROFILES; i++) {
		const struct crest_profile_head *head = catalogue->profile[i];

		catalogue->plan[i] = dp_plan_new(head, head->size, level, &error);
		if (!catalogue->plan[i])
			errx(EXIT_FAILURE, "profile %d: %s", i, error.message);
	}
	fill_random(catalogue->input, INPUT_SIZE, seed);
	for (int i = 0; i < RECIPES; i++) {
		choose_job(&catalogue->recipe[i], i, &seed);
		cook(catalogue, &catalogue->recipe[i], &seed);
	}
}
