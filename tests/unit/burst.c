// SPDX-License-Identifier: MIT
#include <sys/param.h>

#include "burst.h"

struct crest_error unit_error;

static void close_engine(void *engine)
{
	crest_close(engine);
}

struct crest_engine *unit_engine(const char *spec)
{
	struct crest_engine *engine;

	assert_done(crest_open(&engine, spec, &unit_error));
	unit_defer(close_engine, engine);
	return engine;
}

struct crest_profile *unit_profile(struct crest_engine *engine, const char *text)
{
	struct crest_profile *profile;

	assert_done(crest_profile_new(&profile, engine, text, &unit_error));
	return profile;
}

static bool takes_bits(const struct burst *burst)
{
	return !strcmp(burst->shape->input, "bits");
}

static void fill_input(struct burst *burst)
{
	struct crest_job *job = &burst->whole;
	size_t count = takes_bits(burst) ? howmany(job->blocks * burst->shape->bits, 8) :
					   2 * job->blocks * burst->shape->symbols;
	uint64_t seed = 1;
	void *input;

	job->input_size = count * (takes_bits(burst) ? 1 : sizeof(float));
	input = unit_alloc(job->input_size);
	for (size_t i = 0; i < count; i++) {
		if (takes_bits(burst))
			((uint8_t *)input)[i] = unit_draw_from(&seed, 256);
		else
			((float *)input)[i] = unit_draw_from(&seed, 2001) / 1000.0F - 1;
	}
	job->input = input;
}

struct burst burst_new(const char *spec, const char *text, uint64_t blocks)
{
	struct burst burst = { .whole.blocks = blocks };
	struct crest_job *job = &burst.whole;

	assert_done(crest_open(&burst.engine, spec, &unit_error));
	burst.profile = unit_profile(burst.engine, text);
	burst.shape = crest_profile_shape(burst.profile);
	fill_input(&burst);
	job->output_size =
		crest_profile_samples(burst.profile, 0, blocks) * burst.shape->sample_size;
	job->output = unit_alloc(job->output_size);
	job->records_size = blocks * sizeof(*job->records);
	job->records = unit_alloc(job->records_size);
	/* Last, so that its jobs end before their memory goes. */
	unit_defer(close_engine, burst.engine);
	return burst;
}

struct burst burst_sent(const char *text, uint64_t blocks, struct crest_result *result)
{
	struct burst burst = burst_new("soft,threads=0", text, blocks);
	struct crest_job job = burst.whole;

	job.result = result;
	assert_done(crest_transmit(burst.profile, &job, &unit_error));
	return burst;
}

void burst_register(const struct burst *burst)
{
	const struct crest_job *job = &burst->whole;
	struct crest_buffer *buffer;

	assert_done(crest_buffer_register(&buffer, burst->engine, job->input, job->input_size,
					  CREST_READ_ONLY, &unit_error));
	assert_done(crest_buffer_register(&buffer, burst->engine, job->output, job->output_size, 0,
					  &unit_error));
	assert_done(crest_buffer_register(&buffer, burst->engine, job->records, job->records_size,
					  0, &unit_error));
}

struct crest_job burst_job(const struct burst *burst, uint64_t first, uint64_t count)
{
	const struct crest_shape *shape = burst->shape;
	size_t made = crest_profile_samples(burst->profile, 0, first) * shape->sample_size;
	bool lead_in = shape->window && first;
	struct crest_job job = burst->whole;

	job.first_block = first;
	job.user_data = first;
	job.blocks = MIN(count, job.blocks - first);
	job.flags = lead_in ? CREST_LEAD_IN : 0;
	if (takes_bits(burst)) {
		job.bit_offset = (first - lead_in) * shape->bits;
	} else {
		size_t read = (first - lead_in) * shape->symbols * sizeof(float[2]);

		job.input = (const char *)job.input + read;
		job.input_size -= read;
	}
	job.output = (char *)job.output + made;
	job.output_size -= made;
	job.records += first;
	job.records_size -= first * sizeof(*job.records);
	return job;
}

void burst_assert_same(const struct burst *a, const struct burst *b)
{
	assert_int_equal(a->whole.output_size, b->whole.output_size);
	check(!memcmp(a->whole.output, b->whole.output, a->whole.output_size), "samples differ");
	check(!memcmp(a->whole.records, b->whole.records, a->whole.records_size), "records differ");
}
