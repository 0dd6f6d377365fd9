// SPDX-License-Identifier: MIT
#include <endian.h>

#include "mapping.h"
#include "qam.h"
#include "scramble.h"

#define MAX_PIECE 48 /* bits that fit a word beside parts of a byte at both ends */

struct dp_bit_writer dp_bits_start(uint8_t *at, uint32_t offset)
{
	return (struct dp_bit_writer){ at, offset ? *at >> (8 - offset) : 0, offset };
}

static void put_bits(struct dp_bit_writer *out, uint64_t bits, uint32_t count)
{
	struct dp_bit_writer to = { out->at, out->word << count | bits, out->count + count };

	for (; to.count >= 8; to.count -= 8)
		*to.at++ = to.word >> (to.count - 8);
	*out = to;
}

void dp_bits_finish(struct dp_bit_writer *out)
{
	if (out->count)
		put_bits(out, 0, 8 - out->count);
}

/* It reads up to 8 bytes past the last bit. */
static inline void copy_bits(struct dp_bit_writer *out, const uint8_t *bytes, uint32_t first,
			     uint32_t count)
{
	if (!out->count && first % 8 == 0) {
		out->at = mempcpy(out->at, bytes + first / 8, count / 8);
		first += count / 8 * 8;
		count %= 8;
	}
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

void dp_bits_map(struct dp_block *block, const struct dp_job *job, uint64_t n, uint32_t blocks)
{
	const struct dp_ofdm *plan = block->plan;
	uint64_t bit = job->bit_offset + n * plan->shape.bits;
	const uint8_t *bytes = (const uint8_t *)job->data[CREST_RANGE_INPUT] + bit / 8;
	size_t left = job->size[CREST_RANGE_INPUT] - bit / 8;
	size_t needed = howmany(bit % 8 + blocks * plan->shape.bits, 8);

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
	block->kernels->map(&plan->qam, bytes, bit % 8, blocks * plan->shape.symbols,
			    block->symbols);
}

/* The labels of the points nearest to block->symbols. */
static void decide(const struct dp_block *block, uint8_t *labels)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_bit_writer out = dp_bits_start(labels, 0);

	if (plan->qam.bits > 1) {
		block->kernels->decide(&plan->qam, block->symbols, plan->shape.symbols, labels);
		return;
	}
	for (uint32_t i = 0; i < plan->shape.symbols; i++)
		put_bits(&out, dp_bpsk_decide(&plan->qam, dp_get(block->symbols, i), i), 1);
	dp_bits_finish(&out);
}

static void drop_holes(const struct dp_ofdm *plan, struct dp_bit_writer *out, const uint8_t *labels)
{
	uint32_t first = 0;

	for (uint32_t i = 0; i < plan->hole_count; first = plan->holes[i++] + 1)
		copy_bits(out, labels, first, plan->holes[i] - first);
	copy_bits(out, labels, first, plan->shape.bits + plan->hole_count - first);
}

void dp_bits_decide(const struct dp_block *block, struct dp_bit_writer *out)
{
	const struct dp_ofdm *plan = block->plan;
	uint8_t *bytes = dp_at(block, plan->bits[0]), *labels = dp_at(block, plan->bits[1]);
	struct dp_bit_writer scrambled = dp_bits_start(bytes, 0);

	decide(block, labels);
	drop_holes(plan, plan->scrambler ? &scrambled : out, labels);
	if (plan->scrambler) {
		dp_bits_finish(&scrambled);
		dp_scramble(block, bytes, bytes, 0);
		copy_bits(out, bytes, 0, plan->shape.bits);
	}
}
