// SPDX-License-Identifier: MIT
/* Buffers that start or end anywhere in a page. */
#include <math.h>

#include "fixture.h"
#include "guard.h"

#define BLOCKS 65

static const size_t sizes[CREST_RANGES] = {
	[CREST_RANGE_INPUT] = BLOCKS * PLAIN_IN,
	[CREST_RANGE_OUTPUT] = BLOCKS * PLAIN_OUT,
	[CREST_RANGE_RECORDS] = BLOCKS * sizeof(struct crest_record),
	[CREST_RANGE_MASK] = BLOCKS * PLAIN_FFT,
};

/* Run a job whose ranges are the last bytes of these buffers, then release them. */
static void transmit(struct __test_metadata *_metadata, struct rig *rig, struct buffer *buffers)
{
	struct crest_sqe job = rig_job(rig, 0, BLOCKS);
	uint8_t *data[CREST_RANGES];
	struct crest_record last;

	for (int i = 0; i < CREST_RANGES; i++) {
		job.range[i] = buffer_range(&buffers[i], buffers[i].size - sizes[i], sizes[i]);
		data[i] = buffers[i].data + job.range[i].offset;
	}
	fill_random(data[CREST_RANGE_INPUT], sizes[CREST_RANGE_INPUT], buffers[0].handle);
	ASSERT_EQ(CREST_STATUS_OK, queue_run(&rig->q, &job, NULL));
	for (int i = 0; i < CREST_RANGES; i++) {
		job.range[i].offset++;
		EXPECT_EQ(CREST_STATUS_BAD_RANGE, queue_run(&rig->q, &job, NULL));
		job.range[i].offset--;
	}
	for (int i = 0; i < CREST_RANGES; i++)
		ASSERT_EQ(0, buffer_release(&rig->q, &buffers[i]));

	EXPECT_TRUE(plain_matches(data[CREST_RANGE_INPUT], data[CREST_RANGE_OUTPUT], BLOCKS));
	memcpy(&last, data[CREST_RANGE_RECORDS] + (BLOCKS - 1) * sizeof(last), sizeof(last));
	EXPECT_TRUE(fabsf(last.mean_power - 1) < 1e-4);
	EXPECT_TRUE(all_bytes(last.reserved, sizeof(last.reserved), 0));
}

/* Each buffer starts, or else ends, @place bytes into a page. */
static void transmit_at(struct __test_metadata *_metadata, struct rig *rig, size_t place, bool ends)
{
	struct buffer buffers[CREST_RANGES];

	for (int i = 0; i < CREST_RANGES; i++) {
		size_t start = (ends ? place - sizes[i] : place) % PAGE;

		ASSERT_EQ(0, guarded_register(&rig->q, &buffers[i], start, sizes[i], 0));
	}
	transmit(_metadata, rig, buffers);
	for (int i = 0; i < CREST_RANGES; i++)
		EXPECT_TRUE(guards_intact(&buffers[i]));
}

TEST_F(card, registered_buffers_may_start_anywhere)
{
	static const size_t places[] = { 0, 1, 2, 3, 7, 63, 64, PAGE / 2 + 1, PAGE - 1 };

	for (size_t i = 0; i < ARRAY_LENGTH(places); i++)
		transmit_at(_metadata, &self->rig, places[i], false);
}

TEST_F(card, registered_buffers_may_end_one_byte_past_a_page)
{
	transmit_at(_metadata, &self->rig, 1, true);
}

TEST_F(card, registered_buffers_may_end_with_a_page_or_one_byte_short)
{
	transmit_at(_metadata, &self->rig, 0, true);
	transmit_at(_metadata, &self->rig, PAGE - 1, true);
}

TEST_F(card, allocated_buffers_may_end_one_byte_past_a_page)
{
	struct buffer buffers[CREST_RANGES];

	for (int i = 0; i < CREST_RANGES; i++) {
		ASSERT_EQ(0, buffer_alloc(self->q, &buffers[i], 3 * PAGE + 1));
		memset(buffers[i].data, POISON, 4 * PAGE);
	}
	transmit(_metadata, &self->rig, buffers);
	for (int i = 0; i < CREST_RANGES; i++) {
		EXPECT_TRUE(all_bytes(buffers[i].data, buffers[i].size - sizes[i], POISON));
		EXPECT_TRUE(all_bytes(buffers[i].data + buffers[i].size, PAGE - 1, POISON));
	}
}

TEST_HARNESS_MAIN
