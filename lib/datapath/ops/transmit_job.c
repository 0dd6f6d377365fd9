// SPDX-License-Identifier: MIT
/* The sizes of a job, and cutting it up. */
#include "datapath/ofdm/plan.h"

/* In the blocks before this one. */
static uint64_t prefixes_before(const struct dp_plan *plan, uint64_t block)
{
	return block / plan->prefixes * plan->prefix_sums[plan->prefixes] +
	       plan->prefix_sums[block % plan->prefixes];
}

uint64_t dp_plan_samples(const struct dp_plan *plan, uint64_t first_block, uint64_t blocks)
{
	uint64_t first = first_block % plan->prefixes;

	return plan->shape.oversample *
	       (blocks * plan->shape.fft + prefixes_before(plan, first + blocks) -
		prefixes_before(plan, first));
}

static bool takes_bits(const struct dp_plan *plan)
{
	return plan->desc.input_format == CREST_FORMAT_BITS;
}

static uint64_t input_bits(const struct dp_plan *plan, uint64_t blocks)
{
	return blocks * (takes_bits(plan) ? plan->shape.bits :
					    plan->shape.symbols * 8 * sizeof(struct dp_complex));
}

static uint64_t output_bytes(const struct dp_plan *plan, uint64_t first_block, uint64_t blocks)
{
	return dp_plan_samples(plan, first_block, blocks) * plan->shape.sample_size;
}

enum crest_status dp_job_check(const struct dp_plan *plan, const struct dp_job *job)
{
	bool lead_in = job->flags & CREST_JOB_LEAD_IN;
	uint64_t blocks = job->blocks, read = blocks + lead_in;
	const size_t *size = job->size;

	if (!blocks || job->flags & ~CREST_JOB_LEAD_IN || job->first_block > UINT64_MAX - blocks ||
	    (lead_in && !job->first_block) || job->bit_offset > (takes_bits(plan) ? 7 : 0))
		return CREST_STATUS_BAD_JOB;
	/* Of the last block's bits, only the first need be there. */
	if (size[CREST_RANGE_INPUT] <
	    (takes_bits(plan) ? (job->bit_offset + input_bits(plan, read - 1)) / 8 + 1 :
				input_bits(plan, read) / 8))
		return CREST_STATUS_SHORT_INPUT;
	if (size[CREST_RANGE_OUTPUT] < output_bytes(plan, job->first_block, blocks))
		return CREST_STATUS_SHORT_OUTPUT;
	if (size[CREST_RANGE_RECORDS] &&
	    size[CREST_RANGE_RECORDS] < blocks * sizeof(struct crest_record))
		return CREST_STATUS_SHORT_RECORDS;
	if (size[CREST_RANGE_MASK] && size[CREST_RANGE_MASK] < read * plan->shape.symbols)
		return CREST_STATUS_SHORT_MASK;
	return CREST_STATUS_OK;
}

void dp_job_slice(const struct dp_plan *plan, const struct dp_job *job, uint32_t skip,
		  uint32_t count, struct dp_job *part, size_t offset[CREST_RANGES])
{
	uint64_t before = (uint64_t)skip + !!(job->flags & CREST_JOB_LEAD_IN);
	bool lead_in = before && plan->fade_length;
	uint64_t first = before - lead_in, read = (uint64_t)count + lead_in;
	uint64_t bit = job->bit_offset + input_bits(plan, first);
	struct dp_job slice = {
		.first_block = job->first_block + skip,
		.blocks = count,
		.flags = lead_in ? CREST_JOB_LEAD_IN : 0,
		.bit_offset = bit % 8,
	};

	offset[CREST_RANGE_INPUT] = bit / 8;
	slice.size[CREST_RANGE_INPUT] = MIN(howmany(bit % 8 + input_bits(plan, read), 8),
					    job->size[CREST_RANGE_INPUT] - bit / 8);
	offset[CREST_RANGE_OUTPUT] = output_bytes(plan, job->first_block, skip);
	slice.size[CREST_RANGE_OUTPUT] = output_bytes(plan, slice.first_block, count);
	offset[CREST_RANGE_RECORDS] = skip * sizeof(struct crest_record);
	slice.size[CREST_RANGE_RECORDS] = count * sizeof(struct crest_record);
	offset[CREST_RANGE_MASK] = first * plan->shape.symbols;
	slice.size[CREST_RANGE_MASK] = read * plan->shape.symbols;

	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		if (!job->size[i])
			offset[i] = slice.size[i] = 0;
		else if (job->data[i])
			slice.data[i] = (char *)job->data[i] + offset[i];
	}
	*part = slice;
}

void dp_result_add(struct dp_result *total, const struct dp_result *part)
{
	total->saturated += part->saturated;
	total->peak = MAX(part->peak, total->peak);
}
