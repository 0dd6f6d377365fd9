// SPDX-License-Identifier: MIT
/* Loading profiles, and what their fields do to a job. */
#include <math.h>

#include "fixture.h"

struct with_table {
	struct crest_profile_desc desc;
	int32_t entries[2];
};

static struct with_table with_table(int32_t first, int32_t second)
{
	struct with_table profile = { plain_profile(), { first, second } };

	profile.desc.size = sizeof(profile);
	return profile;
}

static const struct crest_table the_table = { offsetof(struct with_table, entries), 2 };

TEST_F(card, the_card_offers_the_twelve_first_schemes)
{
	EXPECT_EQ(0xfff, self->q->info.schemes & 0xfff);
}

TEST_F(card, prefixes_follow_the_blocks_place_in_the_stream)
{
	const size_t sample = PLAIN_OUT / PLAIN_FFT;
	struct crest_sqe job = rig_job(&self->rig, 0, RIG_BLOCKS);
	struct with_table profile = with_table(2, 5);
	const uint8_t *out = self->rig.out.data;

	profile.desc.prefixes = the_table;
	ASSERT_EQ(CREST_STATUS_OK, profile_load(self->q, &profile.desc, &job.profile));
	/* The card has its own copy. */
	memset(&profile, 0xff, sizeof(profile));
	job.blocks = 2;
	job.first_block = (1ULL << 40) + 1;
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
	for (int block = 0; block < 2; block++) {
		size_t prefix = (block ? 2 : 5) * sample;

		EXPECT_TRUE(plain_matches(self->rig.in.data + block * PLAIN_IN, out + prefix, 1));
		EXPECT_EQ(0, memcmp(out, out + PLAIN_OUT, prefix));
		out += prefix + PLAIN_OUT;
	}
	EXPECT_EQ(POISON, *out);
}

TEST_F(card, jobs_of_two_profiles_share_a_batch)
{
	struct crest_sqe plain = rig_job(&self->rig, 0, 1), loud = rig_job(&self->rig, 0, 1);
	struct crest_profile_desc desc = plain_profile();
	const float *iq = (float *)self->rig.out.data;

	desc.gain_db = 20;
	ASSERT_EQ(CREST_STATUS_OK, profile_load(self->q, &desc, &loud.profile));
	loud.range[CREST_RANGE_OUTPUT].offset = PLAIN_OUT;
	queue_push(self->q, &loud);
	queue_push(self->q, &plain);
	ASSERT_EQ(2, queue_enter(self->q, 2, 2));
	EXPECT_TRUE(rig_made(&self->rig, 0, 1));
	for (int i = 0; i < 2 * PLAIN_FFT; i++)
		EXPECT_TRUE(fabsf(iq[2 * PLAIN_FFT + i] - 10 * iq[i]) < 1e-4);
}

static void expect_refusal(struct __test_metadata *_metadata, struct queue *q,
			   const struct crest_profile_desc *desc, int status, const char *what)
{
	uint32_t handle;

	EXPECT_EQ(status, profile_load(q, desc, &handle))
	TH_LOG("with %s", what);
	EXPECT_EQ(0, handle);
}

#define EXPECT_REFUSAL(status, ...)                                                               \
	do {                                                                                      \
		struct with_table p = with_table(3, 3);                                           \
		__VA_ARGS__;                                                                      \
		expect_refusal(_metadata, self->q, &p.desc, CREST_STATUS_##status, #__VA_ARGS__); \
	} while (0)

TEST_F(card, the_card_refuses_wrong_profiles)
{
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.fft = 77);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.fft = CREST_MAX_FFT + 1,
		       p.desc.flags = CREST_PROFILE_ANY_FFT);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.fft = 0);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.gain_db = NAN);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.fixed_size = 8);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.tones = the_table);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.tones = the_table, p.entries[1] = PLAIN_FFT);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.prefixes = the_table, p.desc.prefixes.count = 3);
	EXPECT_REFUSAL(BAD_PROFILE, p.desc.prefixes = the_table, p.desc.prefixes.offset = -4);
	EXPECT_REFUSAL(UNSUPPORTED, p.desc.symbol_bits = 3);
	EXPECT_REFUSAL(UNSUPPORTED, p.desc.scheme = 63);
	EXPECT_REFUSAL(UNSUPPORTED, p.desc.flags = CREST_PROFILE_FOR(CREST_OPCODES - 1));
	EXPECT_REFUSAL(OVER_LIMIT, p.desc.scheme = CREST_SCHEME_PTS, p.desc.options.given = 1,
		       p.desc.options.value[0] = 16);
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, the_driver_bounds_a_profile)
{
	struct crest_profile_desc desc = plain_profile();
	struct crest_load load = { .size = sizeof(desc) };
	uint32_t handle;

	EXPECT_EQ(-EFAULT, queue_ioctl(self->q, CREST_IOCTL_PROFILE_LOAD, &load));
	desc.size = 0;
	EXPECT_EQ(-EINVAL, profile_load(self->q, &desc, &handle));
	desc.size = CREST_MAX_PROFILE_SIZE + 1;
	EXPECT_EQ(-E2BIG, profile_load(self->q, &desc, &handle));
}

TEST_F(card, the_largest_profile_reaches_the_card_whole)
{
	struct crest_profile_desc *desc = (void *)anonymous_pages(CREST_MAX_PROFILE_SIZE);
	int32_t *end = (int32_t *)((char *)desc + CREST_MAX_PROFILE_SIZE);

	ASSERT_NE(NULL, desc);
	*desc = plain_profile();
	desc->size = CREST_MAX_PROFILE_SIZE;
	desc->tones = (struct crest_table){ desc->size - PLAIN_FFT * sizeof(*end), PLAIN_FFT };
	for (int tone = 0; tone < PLAIN_FFT; tone++)
		end[tone - PLAIN_FFT] = tone;
	ASSERT_EQ(CREST_STATUS_OK, profile_load(self->q, desc, &self->rig.profile));
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, a_released_profile_loses_its_handle)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);

	ASSERT_EQ(0, profile_release(self->q, job.profile));
	EXPECT_EQ(-ENOENT, profile_release(self->q, job.profile));
	EXPECT_EQ(CREST_STATUS_BAD_HANDLE, queue_run(self->q, &job, NULL));
}

TEST_F(card, the_number_of_profiles_is_bounded)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	for (uint32_t held = 1; held < self->q->info.max_profiles; held++)
		ASSERT_EQ(CREST_STATUS_OK, profile_load(self->q, &desc, &handle));
	EXPECT_EQ(-ENOSPC, profile_load(self->q, &desc, &handle));
	/* A place that is given up can be taken at once, again and again. */
	for (int i = 0; i < 50; i++) {
		ASSERT_EQ(0, profile_release(self->q, self->rig.profile));
		ASSERT_EQ(CREST_STATUS_OK, profile_load(self->q, &desc, &self->rig.profile));
		ASSERT_TRUE(rig_works(&self->rig));
	}
}

TEST_HARNESS_MAIN
