// SPDX-License-Identifier: MIT
/* The datapath's jobs: however one is cut or placed, it gives the same bytes and touches no more. */
#include <math.h>
#include <sys/param.h>

#include "rig.h"

#define BLOCKS 41

static const char *const profiles[] = {
	"fft=64",
	"used=37 mod=bpsk cp=5,4,4 pilots=0=1 polarity=1,-1",
	"fft=8 tones=1..3 mod=bpsk cp=2 window=2",
	"fft=45 used=31 mod=64qam cp=9,7 window=5 oversample=3 output=ci8 gain=-2",
	"fft=512 used=301 cp=40,36 window=8 oversample=2 output=ci16 gain=-3",
	"used=48 scheme=tpfdm,k=4 cp=8 window=4 input=cf32",
	"used=51 scheme=slm,u=5,side=2 cp=16,12 window=6 pilots=7=j polarity=1,1,-1",
	"fft=256 used=151 mod=16qam scheme=slm oversample=4",
	"used=53 scheme=pts,side=3 cp=8 window=8 oversample=2 output=ci16",
	"fft=360 used=200 scheme=pts,v=5,u=11 input=cf32",
	"fft=8 tones=1..3 mod=bpsk cp=2 window=2 scramble=0",
	"used=51 mod=64qam scheme=spr,p=3 cp=9,7 window=5 scramble=2147483630",
};

static const char *const symbol_profiles[] = {
	"input=cf32",
	"input=cf32 fft=512 oversample=4",
	"input=cf32 scheme=tpfdm,k=4",
	"input=cf32 scheme=slm",
	"input=cf32 scheme=pts",
	"input=cf32 fft=256 scheme=pts,v=6,u=9",
	"input=cf32 fft=256 scheme=pts",
	"input=cf32 scheme=spr",
	"input=cf32 scheme=ti",
	"input=cf32 fft=256 cfr=target=5,evm=6",
};

static struct dp_job whole_job(const struct rig *rig, struct dp_result *result)
{
	struct dp_job job = { .first_block = 5, .blocks = BLOCKS, .bit_offset = 5 };

	rig_fill(rig, &job);
	*result = rig_transmit(rig, &job);
	return job;
}

/* As the card does: on copies of just the bytes that the slice names. */
static struct dp_result run_slice(const struct rig *rig, const struct dp_job *job, uint32_t skip,
				  uint32_t count)
{
	size_t offset[CREST_RANGES];
	struct dp_job part, copy;
	struct dp_result result;

	dp_job_slice(rig->plan, job, skip, count, &part, offset);
	assert_null(part.data[CREST_RANGE_MASK]);
	copy = part;
	for (unsigned int i = 0; i < CREST_RANGE_MASK; i++) {
		assert_ptr_equal(part.data[i], (char *)job->data[i] + offset[i]);
		assert_true(offset[i] + part.size[i] <= job->size[i]);
		copy.data[i] = memcpy(unit_alloc(part.size[i]), part.data[i], part.size[i]);
	}
	result = rig_transmit(rig, &copy);
	for (unsigned int i = 0; i < CREST_RANGE_MASK; i++)
		memcpy(part.data[i], copy.data[i], part.size[i]);
	return result;
}

static void slices_give_the_same_bytes(void **state)
{
	static const uint32_t lengths[] = { 1, 2, 7, 16, 17, BLOCKS };
	const struct rig *rig = rig_open(state);
	struct dp_result wanted;
	struct dp_job whole = whole_job(rig, &wanted);

	for (size_t i = 0; i < UNIT_COUNT(lengths); i++) {
		struct dp_job cut = rig_again(&whole);
		struct dp_result total = { 0 };

		for (uint32_t skip = 0; skip < BLOCKS; skip += lengths[i]) {
			struct dp_result part =
				run_slice(rig, &cut, skip, MIN(lengths[i], BLOCKS - skip));

			dp_result_add(&total, &part);
		}
		rig_assert_same(&cut, &whole);
		assert_int_equal(total.saturated, wanted.saturated);
		assert_near(total.peak, wanted.peak, 0);
	}
}

static void a_lead_in_block_is_read_and_not_sent(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_result result;
	struct dp_job tail = whole_job(rig, &result), led;
	size_t first[CREST_RANGES] = {
		[CREST_RANGE_OUTPUT] =
			dp_plan_samples(rig->plan, tail.first_block, 1) * rig->shape->sample_size,
		[CREST_RANGE_RECORDS] = sizeof(struct crest_record),
	};

	for (unsigned int i = CREST_RANGE_OUTPUT; i <= CREST_RANGE_RECORDS; i++) {
		tail.data[i] = (char *)tail.data[i] + first[i];
		tail.size[i] -= first[i];
	}
	tail.first_block++;
	tail.blocks--;
	tail.flags = CREST_JOB_LEAD_IN;

	led = rig_again(&tail);
	rig_transmit(rig, &led);
	rig_assert_same(&led, &tail);
	led = rig_again(&tail);
	run_slice(rig, &led, 0, 3);
	run_slice(rig, &led, 3, led.blocks - 3);
	rig_assert_same(&led, &tail);
}

static void buffers_may_have_any_alignment(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_result result;
	struct dp_job aligned = whole_job(rig, &result);

	for (size_t margin = 1; margin < 64; margin = 2 * margin + 1) {
		struct dp_job job = aligned;

		for (unsigned int i = 0; i < CREST_RANGE_MASK; i++)
			job.data[i] = (char *)unit_alloc(job.size[i] + 2 * margin) + margin;
		memcpy(job.data[CREST_RANGE_INPUT], aligned.data[CREST_RANGE_INPUT],
		       job.size[CREST_RANGE_INPUT]);
		rig_transmit(rig, &job);
		rig_assert_same(&job, &aligned);
		for (unsigned int i = 0; i < CREST_RANGE_MASK; i++) {
			unit_assert_poison((char *)job.data[i] - margin, margin);
			unit_assert_poison((char *)job.data[i] + job.size[i], margin);
		}
	}
}

static void records_and_masks_change_no_sample(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_result wanted, result;
	struct dp_job whole = whole_job(rig, &wanted), job = rig_again(&whole);

	job.size[CREST_RANGE_RECORDS] = 0;
	job.size[CREST_RANGE_MASK] = BLOCKS * rig->shape->symbols;
	job.data[CREST_RANGE_MASK] = unit_random_bytes(job.size[CREST_RANGE_MASK]);
	result = rig_transmit(rig, &job);
	rig_assert_same(&job, &whole);
	unit_assert_poison(job.data[CREST_RANGE_RECORDS], whole.size[CREST_RANGE_RECORDS]);
	assert_int_equal(result.saturated, wanted.saturated);
	assert_near(result.peak, wanted.peak, 0);
}

static void zeros_fill_the_last_block(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_job padded = { .blocks = 3, .bit_offset = 1 }, job;
	size_t least = (1 + 2 * rig->shape->bits) / 8 + 1;
	uint8_t *input;

	rig_fill(rig, &padded);
	input = padded.data[CREST_RANGE_INPUT];
	for (size_t size = padded.size[CREST_RANGE_INPUT] - 1; size >= least; size--) {
		input[size] = 0;
		rig_transmit(rig, &padded);
		job = rig_again(&padded);
		job.size[CREST_RANGE_INPUT] = size;
		job.data[CREST_RANGE_INPUT] = memcpy(unit_alloc(size), input, size);
		rig_transmit(rig, &job);
		rig_assert_same(&job, &padded);
	}
	padded.size[CREST_RANGE_INPUT] = least - 1;
	assert_int_equal(dp_job_check(rig->plan, &padded), CREST_STATUS_SHORT_INPUT);
}

static void bad_jobs_are_refused(void **state)
{
	static const enum crest_status when_short[CREST_RANGES] = {
		CREST_STATUS_SHORT_INPUT,
		CREST_STATUS_SHORT_OUTPUT,
		CREST_STATUS_SHORT_RECORDS,
		CREST_STATUS_SHORT_MASK,
	};
	const struct rig *rig = rig_open(state);
	struct dp_job good = { .first_block = 1, .blocks = 3, .flags = CREST_JOB_LEAD_IN }, job;

	rig_fill(rig, &good);
	good.size[CREST_RANGE_MASK] = 4 * rig->shape->symbols;
	memset(good.data, 0, sizeof(good.data));
	assert_int_equal(dp_job_check(rig->plan, &good), CREST_STATUS_OK);
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		job = good;
		job.size[i]--;
		assert_int_equal(dp_job_check(rig->plan, &job), when_short[i]);
	}
	job = good;
	job.blocks = UINT32_MAX;
	assert_int_equal(dp_job_check(rig->plan, &job), CREST_STATUS_SHORT_INPUT);
	job.blocks = 0;
	assert_int_equal(dp_job_check(rig->plan, &job), CREST_STATUS_BAD_JOB);
	job = good;
	job.flags |= 1U << 15;
	assert_int_equal(dp_job_check(rig->plan, &job), CREST_STATUS_BAD_JOB);
	job = good;
	job.bit_offset = 1;
	assert_int_equal(dp_job_check(rig->plan, &job), CREST_STATUS_BAD_JOB);
}

/* Block 3 gets a bad symbol. Every other block must be as it was. */
static void bad_symbols_spoil_only_their_block(void **state)
{
	static const float values[] = { NAN, INFINITY, -INFINITY, 3e38F };
	const struct rig *rig = rig_open(state);
	struct dp_result result;
	struct dp_job clean = whole_job(rig, &result);
	size_t size = clean.size[CREST_RANGE_OUTPUT] / BLOCKS;
	float *input = clean.data[CREST_RANGE_INPUT];

	for (size_t i = 0; i < UNIT_COUNT(values); i++) {
		struct dp_job job = rig_again(&clean);
		struct crest_record *records = job.data[CREST_RANGE_RECORDS];
		char *spoilt = (char *)job.data[CREST_RANGE_OUTPUT] + 3 * size;

		input[3 * 2 * rig->shape->symbols + 11] = values[i];
		rig_transmit(rig, &job);
		assert_in_range(records[3].choice, 0, rig->shape->candidates - 1);
		if (!isfinite(values[i]) && rig->desc->output_format == CREST_FORMAT_CF32) {
			float sum = 0;

			for (size_t n = 0; n < size / sizeof(float); n++)
				sum += ((float *)spoilt)[n];
			assert_false(isfinite(sum));
		}
		memcpy(spoilt, (char *)clean.data[CREST_RANGE_OUTPUT] + 3 * size, size);
		records[3] = ((struct crest_record *)clean.data[CREST_RANGE_RECORDS])[3];
		rig_assert_same(&job, &clean);
	}
}

static void silence_stays_silent(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_job job = { .blocks = 2 };
	const struct crest_record *records;

	rig_fill(rig, &job);
	memset(job.data[CREST_RANGE_INPUT], 0, job.size[CREST_RANGE_INPUT]);
	assert_near(rig_transmit(rig, &job).peak, 0, 0);
	for (size_t i = 0; i < job.size[CREST_RANGE_OUTPUT] / sizeof(float); i++)
		assert_near(((float *)job.data[CREST_RANGE_OUTPUT])[i], 0, 0);
	records = job.data[CREST_RANGE_RECORDS];
	assert_in_range(records[1].choice, 0, rig->shape->candidates - 1);
	assert_near(records[1].peak_power, 0, 0);
	assert_near(records[1].mean_power, 0, 0);
}

int main(void)
{
	static const char *const bit_profiles[] = { "used=37 mod=64qam", "used=51 mod=bpsk",
						    "fft=128 mod=1024qam scheme=slm,u=2" };
	static const char *const integer_profiles[] = { "input=cf32 output=ci16",
							"input=cf32 output=ci8 scheme=slm" };

	RIG_ROWS(slices_give_the_same_bytes, profiles);
	RIG_ROWS(a_lead_in_block_is_read_and_not_sent, profiles);
	RIG_ROWS(buffers_may_have_any_alignment, profiles);
	RIG_ROWS(records_and_masks_change_no_sample, profiles);
	RIG_ROWS(zeros_fill_the_last_block, bit_profiles);
	RIG_ROWS(bad_symbols_spoil_only_their_block, symbol_profiles);
	RIG_ROWS(bad_symbols_spoil_only_their_block, integer_profiles);
	RIG_ROWS(silence_stays_silent, symbol_profiles);
	rig_add(bad_jobs_are_refused, "bad_jobs_are_refused", "input=cf32 cp=4,3 window=2");
	return unit_run();
}
