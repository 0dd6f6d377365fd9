// SPDX-License-Identifier: MIT
#include <complex.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "rig.h"

void fill_random(uint8_t *data, size_t size, unsigned int seed)
{
	for (size_t i = 0; i < size; i++)
		data[i] = rand_r(&seed) >> 8;
}

bool all_bytes(const void *data, size_t size, uint8_t value)
{
	const uint8_t *bytes = data;

	return !size || (bytes[0] == value && !memcmp(bytes, bytes + 1, size - 1));
}

struct crest_profile_desc plain_profile(void)
{
	return (struct crest_profile_desc){
		.size = sizeof(struct crest_profile_desc),
		.fixed_size = sizeof(struct crest_profile_desc),
		.fft = PLAIN_FFT,
		.oversample = 1,
		.repeat = 1,
		.symbol_bits = 2,
		.input_format = CREST_FORMAT_BITS,
		.output_format = CREST_FORMAT_CF32,
		.scheme = CREST_SCHEME_OFDM,
	};
}

struct crest_profile_desc slow_profile(void)
{
	struct crest_profile_desc desc = plain_profile();

	desc.fft = SLOW_FFT;
	desc.output_format = CREST_FORMAT_CI8;
	desc.scheme = CREST_SCHEME_SLM;
	desc.options.given = 1;
	desc.options.value[0] = SLOW_CANDIDATES;
	return desc;
}

struct crest_sqe plain_job(uint32_t profile, const struct buffer *in, const struct buffer *out)
{
	return (struct crest_sqe){
		.opcode = CREST_OP_TRANSMIT,
		.profile = profile,
		.blocks = out->size / PLAIN_OUT,
		.range[CREST_RANGE_INPUT] = buffer_range(in, 0, in->size),
		.range[CREST_RANGE_OUTPUT] = buffer_range(out, 0, out->size),
	};
}

static int bit_sign(const uint8_t *bits, unsigned int index)
{
	return bits[index / 8] & (0x80 >> index % 8) ? -1 : 1;
}

static bool block_matches(const uint8_t *bits, const uint8_t *samples, const double complex *root)
{
	for (unsigned int n = 0; n < PLAIN_FFT; n++) {
		double complex want = 0;
		float complex got;

		for (unsigned int k = 0; k < PLAIN_FFT; k++)
			want += (bit_sign(bits, 2 * k) + I * bit_sign(bits, 2 * k + 1)) *
				root[k * n % PLAIN_FFT];
		memcpy(&got, samples + n * sizeof(got), sizeof(got));
		if (!(cabs(got - want) < 1e-5))
			return false;
	}
	return true;
}

bool plain_matches(const uint8_t *bits, const uint8_t *samples, uint32_t blocks)
{
	double complex root[PLAIN_FFT];

	for (unsigned int k = 0; k < PLAIN_FFT; k++)
		root[k] = cexp(2 * M_PI * I * k / PLAIN_FFT) / sqrt(2 * PLAIN_FFT);
	for (size_t block = 0; block < blocks; block++)
		if (!block_matches(bits + block * PLAIN_IN, samples + block * PLAIN_OUT, root))
			return false;
	return true;
}

int rig_open(struct rig *rig, unsigned int card)
{
	struct crest_profile_desc desc = plain_profile();
	int ret;

	memset(rig, 0, sizeof(*rig));
	ret = queue_open(&rig->q, card, RIG_ENTRIES);
	ret = ret ?: buffer_alloc(&rig->q, &rig->in, RIG_BLOCKS * PLAIN_IN);
	ret = ret ?: buffer_alloc(&rig->q, &rig->out, RIG_BLOCKS * PLAIN_OUT);
	ret = ret ?: profile_load(&rig->q, &desc, &rig->profile);
	if (ret) {
		rig_close(rig);
		return ret;
	}
	fill_random(rig->in.data, rig->in.size, card << 16 | rig->q.fd);
	memset(rig->out.data, POISON, rig->out.size);
	return 0;
}

void rig_close(struct rig *rig)
{
	if (rig->in.data)
		munmap(rig->in.data, rig->in.size);
	if (rig->out.data)
		munmap(rig->out.data, rig->out.size);
	rig->in.data = NULL;
	rig->out.data = NULL;
	queue_close(&rig->q);
}

struct crest_sqe rig_job(const struct rig *rig, uint32_t first, uint32_t blocks)
{
	struct crest_sqe job = plain_job(rig->profile, &rig->in, &rig->out);

	job.blocks = blocks;
	job.first_block = first;
	job.user_data = first;
	job.range[CREST_RANGE_INPUT] = buffer_range(&rig->in, first * PLAIN_IN, blocks * PLAIN_IN);
	job.range[CREST_RANGE_OUTPUT] =
		buffer_range(&rig->out, first * PLAIN_OUT, blocks * PLAIN_OUT);
	return job;
}

bool rig_made(const struct rig *rig, uint32_t first, uint32_t blocks)
{
	return plain_matches(rig->in.data + first * PLAIN_IN, rig->out.data + first * PLAIN_OUT,
			     blocks);
}

bool rig_works(struct rig *rig)
{
	struct crest_sqe job = rig_job(rig, 0, 3);

	memset(rig->out.data, POISON, 3 * PLAIN_OUT);
	return queue_run(&rig->q, &job, NULL) == CREST_STATUS_OK && rig_made(rig, 0, 3);
}

int rig_search_job(struct rig *rig, uint32_t fft, uint32_t candidates, uint32_t blocks,
		   struct crest_sqe *job)
{
	struct crest_profile_desc desc = slow_profile();
	struct buffer in, out;
	uint32_t profile;
	int ret;

	desc.fft = fft;
	desc.options.value[0] = candidates;
	ret = profile_load(&rig->q, &desc, &profile);
	ret = ret ?: buffer_alloc(&rig->q, &in, (size_t)blocks * fft * SLOW_IN / SLOW_FFT);
	ret = ret ?: buffer_alloc(&rig->q, &out, (size_t)blocks * fft * SLOW_OUT / SLOW_FFT);
	if (ret)
		return ret;
	fill_random(in.data, in.size, 1);
	munmap(in.data, in.size);
	munmap(out.data, out.size);
	*job = plain_job(profile, &in, &out);
	job->blocks = blocks;
	return 0;
}

int rig_slow_job(struct rig *rig, uint32_t blocks, struct crest_sqe *job)
{
	return rig_search_job(rig, SLOW_FFT, SLOW_CANDIDATES, blocks, job);
}
