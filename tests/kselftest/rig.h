/* SPDX-License-Identifier: MIT */
/*
 * A queue that is ready for work, and the means to judge that work.
 *
 * The plain profile is QPSK on a full grid of 16 tones, small enough to check by a direct DFT in
 * an emulated guest. The slow one keeps the card busy.
 */
#ifndef CREST_TEST_RIG_H
#define CREST_TEST_RIG_H

#include <stdbool.h>

#include "queue.h"

#define PLAIN_FFT 16
#define PLAIN_IN 4 /* bytes that a block takes */
#define PLAIN_OUT 128 /* bytes that a block gives */

#define SLOW_FFT 256
#define SLOW_CANDIDATES 4096
#define SLOW_IN (SLOW_FFT / 4)
#define SLOW_OUT (SLOW_FFT * 2)

#define RIG_ENTRIES 8
#define RIG_BLOCKS 256
#define POISON 0xa5

/* Blocks of the slow profile: milliseconds of work, time for a few calls, and more than any test waits for. */
#define SLOW_BRIEF 8
#define SLOW_WHILE 128
#define SLOW_ENDLESS 8192

struct rig {
	struct queue q;
	uint32_t profile; /* the plain one */
	struct buffer in; /* RIG_BLOCKS of random bits */
	struct buffer out; /* RIG_BLOCKS of POISON */
};

int rig_open(struct rig *rig, unsigned int card);
/* This closes the file, unless the test has mapped more of it. */
void rig_close(struct rig *rig);
/* A job on the rig's buffers from block @first on, with @first as its user data. */
struct crest_sqe rig_job(const struct rig *rig, uint32_t first, uint32_t blocks);
/* Does the output hold these blocks? */
bool rig_made(const struct rig *rig, uint32_t first, uint32_t blocks);
/* Does a job on an idle rig succeed, with the right samples? */
bool rig_works(struct rig *rig);
/* Load the slow profile and describe a job of it, on buffers of its own that are not mapped. */
int rig_slow_job(struct rig *rig, uint32_t blocks, struct crest_sqe *job);
/* The same with other sizes: its work grows with both. */
int rig_search_job(struct rig *rig, uint32_t fft, uint32_t candidates, uint32_t blocks,
		   struct crest_sqe *job);

struct crest_profile_desc plain_profile(void);
struct crest_profile_desc slow_profile(void);
/* A job of the plain profile on the whole of two buffers. */
struct crest_sqe plain_job(uint32_t profile, const struct buffer *in, const struct buffer *out);
/* Are these samples, at any alignment, what the plain profile makes of these bits? */
bool plain_matches(const uint8_t *bits, const uint8_t *samples, uint32_t blocks);

void fill_random(uint8_t *data, size_t size, unsigned int seed);
bool all_bytes(const void *data, size_t size, uint8_t value);

#endif
