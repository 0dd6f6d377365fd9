// SPDX-License-Identifier: MIT
/* The sizes of a transmission, and cutting it up. */
#include "transmit.h"

/* In the blocks before this one. */
static uint64_t prefixes_before(const struct dp_ofdm *ofdm, uint64_t block)
{
	return block / ofdm->prefixes * ofdm->prefix_sums[ofdm->prefixes] +
	       ofdm->prefix_sums[block % ofdm->prefixes];
}

uint64_t dp_plan_samples(const struct dp_plan *plan, uint64_t first_block, uint64_t blocks)
{
	const struct dp_ofdm *ofdm = dp_ofdm_of(plan);
	uint64_t prefixes = blocks * ofdm->prefix_sums[1];

	/* The divisions would show in a job of one small block. */
	if (ofdm->prefixes > 1 && blocks) {
		uint64_t first = first_block % ofdm->prefixes;

		prefixes = prefixes_before(ofdm, first + blocks) - ofdm->prefix_sums[first];
	}
	return ofdm->shape.oversample * (blocks * ofdm->shape.fft + prefixes);
}

static uint64_t input_bits(const struct dp_plan *plan, uint64_t blocks)
{
	const struct dp_shape *shape = &dp_ofdm_of(plan)->shape;

	return blocks * (plan->traits.takes_bits ? shape->bits :
						   shape->symbols * 8 * sizeof(struct dp_complex));
}

static uint64_t output_bytes(const struct dp_plan *plan, uint64_t first_block, uint64_t blocks)
{
	return dp_plan_samples(plan, first_block, blocks) * dp_ofdm_of(plan)->shape.sample_size;
}

void dp_transmit_sizes(const struct dp_plan *plan, const struct dp_job *job,
		       struct dp_extent extent[CREST_RANGES])
{
	uint64_t blocks = job->blocks, read = blocks + !!(job->flags & CREST_JOB_LEAD_IN);
	uint64_t input = howmany(job->bit_offset + input_bits(plan, read), 8);
	uint64_t output = output_bytes(plan, job->first_block, blocks);
	uint64_t records = blocks * sizeof(struct crest_record);
	uint64_t mask = read * dp_ofdm_of(plan)->shape.symbols;

	extent[CREST_RANGE_INPUT] = (struct dp_extent){ input, input, .optional = false };
	extent[CREST_RANGE_OUTPUT] = (struct dp_extent){ output, output, .optional = false };
	extent[CREST_RANGE_RECORDS] = (struct dp_extent){ records, records, .optional = true };
	extent[CREST_RANGE_MASK] = (struct dp_extent){ mask, mask, .optional = true };
	/* Of the last block's bits, only the first need be there. */
	if (plan->traits.takes_bits)
		extent[CREST_RANGE_INPUT].least =
			(job->bit_offset + input_bits(plan, read - 1)) / 8 + 1;
}

void dp_transmit_slice(const struct dp_plan *plan, const struct dp_job *job, struct dp_job *part,
		       size_t offset[CREST_RANGES])
{
	const struct dp_ofdm *ofdm = dp_ofdm_of(plan);
	uint64_t skip = part->first_block - job->first_block;
	uint64_t before = skip + !!(job->flags & CREST_JOB_LEAD_IN);
	bool lead_in = before && ofdm->fade_length;
	uint64_t first = before - lead_in, bit = job->bit_offset + input_bits(plan, first);

	part->flags = lead_in ? CREST_JOB_LEAD_IN : 0;
	part->bit_offset = bit % 8;
	offset[CREST_RANGE_INPUT] = bit / 8;
	offset[CREST_RANGE_OUTPUT] = output_bytes(plan, job->first_block, skip);
	offset[CREST_RANGE_RECORDS] = skip * sizeof(struct crest_record);
	offset[CREST_RANGE_MASK] = first * ofdm->shape.symbols;
}
