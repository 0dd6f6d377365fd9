// SPDX-License-Identifier: MIT
#include <endian.h>

#include "mapping.h"
#include "qam.h"
#include "scramble.h"

#define RUN 128 /* symbols that are decided at once */
#define MAX_PIECE 48 /* bits that fit a word beside parts of a byte at both ends */

struct dp_bit_writer dp_bits_start(uint8_t *at, uint32_t offset)
{
	return (struct dp_bit_writer){ at, offset ? *at >> (8 - offset) : 0, offset };
}

static void put_bits(struct dp_bit_writer *out, uint64_t bits, uint32_t count)
{
	out->word = out->word << count | bits;
	for (out->count += count; out->count >= 8; out->count -= 8)
		*out->at++ = out->word >> (out->count - 8);
}

void dp_bits_finish(struct dp_bit_writer *out)
{
	if (out->count)
		put_bits(out, 0, 8 - out->count);
}

/* It reads up to 8 bytes past the last bit. */
static void copy_bits(struct dp_bit_writer *out, const uint8_t *bytes, uint32_t first,
		      uint32_t count)
{
	for (uint32_t piece; count; count -= piece, first += piece) {
		uint64_t word;

		piece = MIN(count, MAX_PIECE);
		memcpy(&word, bytes + first / 8, sizeof(word));
		put_bits(out, be64toh(word) << first % 8 >> (64 - piece), piece);
	}
}

static void fill_holes(const struct dp_ofdm *plan, uint8_t *labels, const uint8_t *bytes,
		       uint32_t offset)
{
	struct dp_bit_writer out = dp_bits_start(labels, 0);
	uint32_t taken = 0;

	for (uint32_t i = 0; i < plan->hole_count; i++) {
		copy_bits(&out, bytes, offset + taken, plan->holes[i] - i - taken);
		put_bits(&out, plan->qam.inverted, 1);
		taken = plan->holes[i] - i;
	}
	copy_bits(&out, bytes, offset + taken, plan->shape.bits - taken);
	dp_bits_finish(&out);
}

void dp_bits_map(struct dp_block *block, const struct dp_job *job, uint64_t n)
{
	const struct dp_ofdm *plan = block->plan;
	uint64_t bit = job->bit_offset + n * plan->shape.bits;
	const uint8_t *bytes = (const uint8_t *)job->data[CREST_RANGE_INPUT] + bit / 8;
	size_t left = job->size[CREST_RANGE_INPUT] - bit / 8;
	size_t needed = howmany(bit % 8 + plan->shape.bits, 8);

	/* Near the end of the input, read from a copy that zeros follow. */
	if (left < needed + DP_MAP_SLACK) {
		uint8_t *copy = dp_at(block, plan->bits[0]);

		left = MIN(left, needed);
		memset(copy + left, 0, needed - left);
		bytes = memcpy(copy, bytes, left);
	}
	if (plan->scrambler) {
		dp_scramble(block, dp_at(block, plan->bits[0]), bytes, bit % 8);
		bytes = dp_at(block, plan->bits[0]);
		bit = 0;
	}
	if (plan->hole_count) {
		fill_holes(plan, dp_at(block, plan->bits[1]), bytes, bit % 8);
		bytes = dp_at(block, plan->bits[1]);
		bit = 0;
	}
	block->kernels->map(&plan->qam, bytes, bit % 8, plan->shape.symbols, block->symbols);
}

/* Without the bits that the scheme does not carry. @hole is the next of those. */
static void put_label(const struct dp_ofdm *plan, struct dp_bit_writer *out, uint32_t label,
		      uint32_t symbol, uint32_t *hole)
{
	uint32_t count = plan->qam.bits, end = (symbol + 1) * count;

	for (; *hole < plan->hole_count && plan->holes[*hole] < end; ++*hole, count--) {
		uint32_t after = (1U << (end - 1 - plan->holes[*hole])) - 1;

		label = (label >> 1 & ~after) | (label & after);
	}
	put_bits(out, label, count);
}

static void decide(const struct dp_block *block, struct dp_bit_writer *writer)
{
	const struct dp_ofdm *plan = block->plan;
	uint32_t labels[RUN], bits = plan->qam.bits, hole = 0;
	struct dp_bit_writer out = *writer;

	for (uint32_t first = 0; first < plan->shape.symbols; first += RUN) {
		uint32_t count = MIN(plan->shape.symbols - first, RUN), i = 0;

		dp_qam_decide_run(&plan->qam, &plan->labels, block->symbols, first, count, labels);
		for (; hole == plan->hole_count && i + 4 <= count; i += 4)
			put_bits(&out,
				 (uint64_t)(labels[i] << bits | labels[i + 1]) << 2 * bits |
					 labels[i + 2] << bits | labels[i + 3],
				 4 * bits);
		for (; i < count; i++)
			put_label(plan, &out, labels[i], first + i, &hole);
	}
	*writer = out;
}

void dp_bits_decide(const struct dp_block *block, struct dp_bit_writer *out)
{
	const struct dp_ofdm *plan = block->plan;
	uint8_t *bytes = dp_at(block, plan->bits[0]);
	struct dp_bit_writer scrambled = dp_bits_start(bytes, 0);

	decide(block, plan->scrambler ? &scrambled : out);
	if (plan->scrambler) {
		dp_bits_finish(&scrambled);
		dp_scramble(block, bytes, bytes, 0);
		copy_bits(out, bytes, 0, plan->shape.bits);
	}
}
