/* SPDX-License-Identifier: MIT */
/* Between a stream of bits and a block's symbols, around the bits that a scheme does not carry. */
#ifndef CREST_DATAPATH_MAPPING_H
#define CREST_DATAPATH_MAPPING_H

#include "block.h"

struct dp_bit_writer {
	uint8_t *at;
	uint64_t word;
	uint32_t count; /* of its low bits, which are not written yet */
};

/* The @offset bits that are already at @at are kept. */
struct dp_bit_writer dp_bits_start(uint8_t *at, uint32_t offset);
/* Zeros fill the last byte. */
void dp_bits_finish(struct dp_bit_writer *out);

/* Make block->symbols of the job's blocks from the @n-th on; of several only if they are a batch. */
void dp_bits_map(struct dp_block *block, const struct dp_job *job, uint64_t n, uint32_t blocks);
/* Write the bits of the points nearest to block->symbols, descrambled for block->index. */
void dp_bits_decide(const struct dp_block *block, struct dp_bit_writer *out);

#endif
