// SPDX-License-Identifier: MIT
/*
 * A reducer's guarantees, on random bands, levels and cuts.
 * Arguments name the engines to use in place of the soft ones.
 */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <sys/param.h>

#include "burst.h"

#include "datapath/datapath.h"
#include "datapath/fft/transform.h"

#define UNUSED __attribute__((unused))
#define LENGTH 65536UL
#define SAMPLE sizeof(float complex)
#define MAX_BANDS 4
#define SEEDS 24
#define SEEDS_ON_OTHERS 4

struct trial {
	const char *engine;
	unsigned int seed;
};

struct wave {
	unsigned int count;
	double centre[MAX_BANDS], width[MAX_BANDS], power_db;
	char text[512];
	float complex *samples;
};

static double uniform(double low, double high)
{
	return low + (high - low) * unit_draw(1 << 24) / (1 << 24);
}

static void free_profile(void *profile)
{
	crest_profile_free(profile);
}

static void free_stream(void *stream)
{
	crest_stream_free(stream);
}

static struct crest_profile *reducer(struct crest_engine *engine, const char *text,
				     const char *more)
{
	struct crest_profile *profile;
	char whole[1024];

	snprintf(whole, sizeof(whole), "%s %s", text, more);
	assert_done(crest_reducer_new(&profile, engine, whole, &unit_error));
	unit_defer(free_profile, profile);
	return profile;
}

static void transform(float complex *values, uint32_t size, bool inverse)
{
	struct dp_transform *fft = dp_transform_new(size);

	assert_non_null(fft);
	dp_transform_run(fft, (float *)values, (float *)values, inverse);
	dp_transform_free(fft);
}

/* The band within @guard of a bin, or -1. */
static int band_at(const struct wave *wave, size_t bin, double guard)
{
	for (unsigned int i = 0; i < wave->count; i++)
		if (fabs(remainder((double)bin / LENGTH - wave->centre[i], 1)) <=
		    wave->width[i] / 2 + guard)
			return i;
	return -1;
}

static double energy_of(const float complex *values, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += (double)crealf(values[i]) * crealf(values[i]) +
		       (double)cimagf(values[i]) * cimagf(values[i]);
	return sum;
}

/* Carriers of any place and power, as a burst that swells and fades in the middle of silence. */
static struct wave draw_wave(unsigned int seed)
{
	struct wave wave = { .samples = unit_zeros(LENGTH * SAMPLE) };
	FILE *text = fmemopen(wave.text, sizeof(wave.text), "w");
	double span, low, density[MAX_BANDS], scale;
	float *noise;

	for (unsigned int i = 0; i < 37 * seed; i++)
		unit_draw(2);
	wave.count = 1 + unit_draw(MAX_BANDS);
	span = uniform(0.15, 0.85);
	low = uniform(-0.44, 0.44 - span);
	wave.power_db = round(uniform(-70, 40));
	fprintf(text, "target=%.1f power=%g ", uniform(4, 8), wave.power_db);
	fprintf(text, "guard=%.4f bands=", uniform(0.002, 0.02));
	for (unsigned int i = 0; i < wave.count; i++) {
		wave.width[i] = span / wave.count * (unit_draw(4) ? uniform(0.4, 0.99) : 0.9999);
		wave.centre[i] = low + span / wave.count * (i + 0.5);
		density[i] = round(uniform(-20, 0));
		fprintf(text, "%s%.9f:%.9f", i ? "," : "", wave.centre[i], wave.width[i]);
	}
	for (unsigned int i = 0; i < wave.count; i++)
		fprintf(text, "%s%g", i ? "," : " densities=", density[i]);
	fclose(text);

	noise = unit_random_floats(2 * LENGTH);
	for (size_t bin = 0; bin < LENGTH; bin++) {
		int band = band_at(&wave, bin, 0);

		if (band >= 0)
			wave.samples[bin] = (noise[2 * bin] + noise[2 * bin + 1] * I) *
					    exp10(density[band] / 20);
	}
	transform(wave.samples, LENGTH, true);
	scale = sqrt(exp10(wave.power_db / 10) * LENGTH / energy_of(wave.samples, LENGTH));
	for (size_t i = 0; i < LENGTH; i++) {
		double edge = fmin(fmax((0.3 - fabs((double)i / LENGTH - 0.5)) * 50, 0), 1);

		wave.samples[i] *=
			scale * pow(sin(M_PI / 2 * edge), 2) * (1 + 0.3 * sin(i / 2000.0));
	}
	return wave;
}

static struct crest_job job_for(struct crest_profile *profile, const void *input, size_t count,
				size_t input_size)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	struct crest_job job = {
		.input = input,
		.input_size = count * input_size,
		.output_size = count * shape->sample_size,
		.blocks = howmany(count, shape->max_block_samples),
	};

	job.output = unit_alloc(job.output_size);
	job.records_size = job.blocks * sizeof(struct crest_frame);
	job.records = unit_alloc(job.records_size);
	assert_done(crest_transmit(profile, &job, &unit_error));
	return job;
}

static struct crest_frame frame_of(const struct crest_job *job, size_t index)
{
	struct crest_frame frame;

	memcpy(&frame, &job->records[index], sizeof(frame));
	return frame;
}

/* By an ideal interpolator. */
static double peak_of(const float complex *samples, size_t factor)
{
	float complex *fine = unit_zeros(factor * LENGTH * SAMPLE);
	double peak = 0;

	memcpy(fine, samples, LENGTH * SAMPLE);
	transform(fine, LENGTH, false);
	for (size_t i = LENGTH / 2; factor > 1 && i < LENGTH; i++) {
		fine[(factor - 1) * LENGTH + i] = fine[i];
		fine[i] = 0;
	}
	transform(fine, factor * LENGTH, true);
	for (size_t i = 0; i < factor * LENGTH; i++)
		peak = MAX(peak, energy_of(&fine[i], 1));
	return peak / LENGTH / LENGTH;
}

static void the_guarantees_hold(void **state)
{
	const struct trial *trial = *state;
	struct wave wave = draw_wave(trial->seed);
	struct crest_profile *profile = reducer(unit_engine(trial->engine), wave.text, "");
	const struct crest_shape *shape = crest_profile_shape(profile);
	struct crest_job job = job_for(profile, wave.samples, LENGTH, SAMPLE);
	double peak = peak_of(job.output, shape->peak_oversample),
	       energy = energy_of(wave.samples, LENGTH);
	double reported = 0, before = 0, error = 0, outside = 0;
	float complex *change = unit_alloc(LENGTH * SAMPLE);

	check(peak <= shape->target_power * exp10(0.01), "%s: %.3f dB over", wave.text,
	      10 * log10(peak / shape->target_power));
	for (size_t i = 0; i < job.blocks; i++) {
		struct crest_frame frame = frame_of(&job, i);

		assert_int_equal(frame.missed + frame.flags, 0);
		reported = fmax(reported, frame.peak_power);
		before = fmax(before, frame.input_peak_power);
		error += (double)frame.error_power * shape->max_block_samples;
	}
	assert_near(10 * log10(reported / peak), 0, 0.02);
	assert_near(10 * log10(before / peak_of(wave.samples, shape->peak_oversample)), 0, 0.02);

	for (size_t i = 0; i < LENGTH; i++)
		change[i] = ((float complex *)job.output)[i] - wave.samples[i];
	assert_near(energy_of(change, LENGTH) / error, 1, 1e-3);
	check(error < 0.09 * energy, "%s: an EVM of %.1f%%", wave.text, 100 * sqrt(error / energy));
	for (size_t i = 0; i < LENGTH / 5 - shape->max_block_samples; i++)
		check(change[i] == 0 && change[LENGTH - 1 - i] == 0,
		      "%s: sample %zu from an end is touched", wave.text, i);
	transform(change, LENGTH, false);
	for (size_t bin = 0; bin < LENGTH; bin++)
		if (band_at(&wave, bin, shape->guard) < 0)
			outside += energy_of(&change[bin], 1) / LENGTH;
	check(outside < 1e-7 * energy, "%s: %.1f dB lie outside", wave.text,
	      10 * log10(outside / energy));
}

static size_t draw_size(size_t most)
{
	return unit_draw((most >> unit_draw(64 - __builtin_clzll(most | 1))) + 1);
}

/* After a flush, no more than the latency may be held back. */
static void stream_at_random(struct crest_profile *profile, const struct crest_job *whole,
			     size_t input_size)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t written = 0, read = 0, latency = shape->max_block_samples + shape->margin;
	char *output = unit_alloc(whole->output_size + 1);
	struct crest_stream *stream;
	ptrdiff_t got;

	assert_done(crest_stream_new(&stream, profile, NULL, &unit_error));
	unit_defer(free_stream, stream);
	while (written < whole->input_size) {
		size_t size = draw_size(whole->input_size);
		bool flush = !unit_draw(3);

		size = MIN(size, whole->input_size - written);
		assert_done(crest_stream_write(stream, (const char *)whole->input + written, size,
					       &unit_error));
		written += size;
		if (flush)
			assert_done(crest_stream_flush(stream, &unit_error));
		do {
			size = flush ? whole->output_size : draw_size(100000);
			got = crest_stream_read(stream, output + read,
						MIN(size, whole->output_size - read), &unit_error);
			assert_done(got);
			read += got;
		} while (got);
		assert_true(!flush || read / shape->sample_size + latency > written / input_size);
	}
	assert_done(crest_stream_finish(stream, &unit_error));
	while ((got = crest_stream_read(stream, output + read, whole->output_size + 1 - read,
					NULL)) > 0)
		read += got;
	assert_int_equal(got, 0);
	assert_int_equal(read, whole->output_size);
	assert_memory_equal(output, whole->output, read);
}

static void one_block_a_job(struct crest_profile *profile, const struct crest_job *whole,
			    size_t input_size)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t frame = shape->max_block_samples;

	for (size_t n = 0; n < whole->blocks; n++) {
		size_t skip = n ? (n * frame - shape->margin) * input_size : 0,
		       done = n * frame * shape->sample_size;
		struct crest_block record;
		struct crest_job job = {
			.input = (const char *)whole->input + skip,
			.input_size = whole->input_size - skip,
			.output_size = MIN(frame * shape->sample_size, whole->output_size - done),
			.records = &record,
			.records_size = sizeof(record),
			.blocks = 1,
			.first_block = n,
			.flags = n ? CREST_LEAD_IN : 0,
		};

		job.output = unit_alloc(job.output_size);
		assert_done(crest_transmit(profile, &job, &unit_error));
		assert_memory_equal(job.output, (char *)whole->output + done, job.output_size);
		assert_memory_equal(&record, &whole->records[n], sizeof(record));
	}
}

/* Two frames from the second on, of a stream that is given all of the signal. */
static void stream_a_part(struct crest_profile *profile, const struct crest_job *whole)
{
	const struct crest_stream_setup setup = {
		.flags = CREST_STREAM_LEAD_IN,
		.first_block = 1,
		.blocks = 2,
	};
	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t frame = (size_t)shape->max_block_samples * shape->sample_size;
	size_t skip = MIN(frame, whole->output_size);
	size_t size = MIN(whole->output_size - skip, 2 * frame);
	char *output = unit_alloc(size + 1);
	struct crest_stream *stream;

	assert_done(crest_stream_new(&stream, profile, &setup, &unit_error));
	unit_defer(free_stream, stream);
	assert_done(crest_stream_write(stream, whole->input, whole->input_size, &unit_error));
	assert_done(crest_stream_finish(stream, &unit_error));
	assert_int_equal(crest_stream_read(stream, output, size + 1, &unit_error), size);
	assert_memory_equal(output, (char *)whole->output + skip, size);
}

/* The wave's busy half, again and again; as integers, at -10 dBFS. */
static void *repeat(const struct wave *wave, size_t count, size_t size)
{
	double scale = 32768 * exp10((-10 - wave->power_db) / 20);
	void *samples = unit_alloc(count * size);
	int16_t *words = samples;

	for (size_t i = 0; i < count; i++) {
		float complex value = wave->samples[LENGTH / 4 + i % (LENGTH / 2)];

		if (size == SAMPLE) {
			((float complex *)samples)[i] = value;
			continue;
		}
		words[2 * i] = fmax(fmin(crealf(value) * scale, INT16_MAX), INT16_MIN);
		words[2 * i + 1] = fmax(fmin(cimagf(value) * scale, INT16_MAX), INT16_MIN);
	}
	return samples;
}

static void cuts_change_nothing(void **state)
{
	static const char *const formats[] = { "", "output=ci16", "input=ci16 power=-10",
					       "input=ci16 power=-10 output=ci8" };
	const struct trial *trial = *state;
	struct wave wave = draw_wave(trial->seed);
	const char *format = formats[trial->seed % UNIT_COUNT(formats)];
	struct crest_profile *profile = reducer(unit_engine(trial->engine), wave.text, format);
	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t frame = shape->max_block_samples, input_size = strstr(format, "input") ? 4 : SAMPLE;
	/* Ends around a border, and around the margin past one. */
	const size_t counts[] = { 1 + draw_size(frame), frame, frame + 1,
				  frame + shape->margin - trial->seed / 4 % 2,
				  8 * frame + trial->seed * frame / 3 };

	for (size_t i = 0; i < UNIT_COUNT(counts); i++) {
		struct crest_job whole = job_for(profile, repeat(&wave, counts[i], input_size),
						 counts[i], input_size);

		one_block_a_job(profile, &whole, input_size);
		stream_at_random(profile, &whole, input_size);
		stream_a_part(profile, &whole);
	}
}

static void integers_under_the_target_pass_unchanged(void **state UNUSED)
{
	struct crest_profile *profile = reducer(unit_engine("soft"), "target=12", "input=ci16");
	const uint8_t *input = unit_random_bytes(4 * 10001UL);

	assert_memory_equal(job_for(profile, input, 10001, 4).output, input, 4 * 10001UL);
}

/* No pulse in the bands can take it down, and trying must not ruin the samples around it. */
static void a_glitch_is_counted_and_left(void **state UNUSED)
{
	struct crest_profile *profile = reducer(unit_engine("soft"), "target=7", "bands=0.2:0.1");
	float complex *input = unit_zeros(20000 * SAMPLE);
	uint64_t missed = 0;
	struct crest_job job;

	input[9000] = 30;
	input[15000] = NAN;
	input[15001] = INFINITY;
	job = job_for(profile, input, 20000, SAMPLE);
	for (size_t i = 0; i < job.blocks; i++)
		missed += frame_of(&job, i).missed;
	assert_int_equal(missed, 1);
	assert_true(energy_of(job.output, 15000) < 900);
}

static const struct refusal {
	const char *text, *words;
} refusals[] = {
	{ "power=0", "no target" },
	{ "target=-1", "target=-1|from 0" },
	{ "target=nan", "target=nan|decibels" },
	{ "target=7 power=300", "power=300" },
	{ "target=7 fft=64", "unknown key 'fft'" },
	{ "target=7 guard=1M", "guard=1M|rate" },
	{ "target=7 rate=100M guard=1k", "guard|1e-05" },
	{ "target=7 bands=0:0.2,0.1:0.2", "overlap" },
	{ "target=7 bands=0:0.2 densities=0,0", "densities=0,0|1 band" },
	{ "target=7 densities=0", "densities=0|bands too" },
	{ "target=7 peak-oversample=17", "peak-oversample=17|16" },
	{ "target=7 bands=0.497:0.004 peak-oversample=2", "edge of the rate" },
	{ "target=7 input=ci8", "ci8|cf32, ci16" },
};

static void bad_text_is_refused(void **state)
{
	const struct refusal *refusal = *state;
	struct crest_profile *profile;

	assert_fails(crest_reducer_new(&profile, unit_engine("soft"), refusal->text, &unit_error),
		     EINVAL, refusal->words);
}

static void a_reducer_is_no_transmitter(void **state UNUSED)
{
	struct crest_profile *profile =
		reducer(unit_engine("soft"), "target=7", "rate=30.72M bands=1M:5M:3");
	const uint8_t bytes[12] = { 0 };
	const struct crest_stream_setup receiving = { .flags = CREST_STREAM_RECEIVE };
	const struct crest_stream_setup masked = { .mask = bytes, .mask_size = 1 };
	struct crest_stream *stream;

	assert_string_equal(
		crest_profile_shape(profile)->text,
		"target=7 rate=30720000 bands=1000000:5000000:3 gain=0 input=cf32 output=cf32");
	assert_fails(crest_receive(profile, &(struct crest_reception){ .blocks = 1 }, &unit_error),
		     EINVAL, "cannot receive");
	assert_fails(crest_stream_new(&stream, profile, &receiving, &unit_error), EINVAL,
		     "cannot receive");
	assert_fails(crest_stream_new(&stream, profile, &masked, &unit_error), EINVAL, "no mask");
	assert_done(crest_stream_new(&stream, profile, NULL, &unit_error));
	unit_defer(free_stream, stream);
	assert_done(crest_stream_write(stream, bytes, sizeof(bytes), &unit_error));
	assert_fails(crest_stream_finish(stream, &unit_error), EINVAL, "inside a sample");
}

/* A guest can hand the card any bytes. */
static void a_damaged_record_is_refused_or_runs(void **state UNUSED)
{
	const float *input = unit_random_floats(200);
	unsigned int planned = 0;

	for (unsigned int round = 0; round < 300; round++) {
		struct {
			struct crest_reduce_desc desc;
			struct crest_band bands[CREST_MAX_BANDS];
		} record = {
			{ sizeof(record), sizeof(record.desc), CREST_PROFILE_FOR(CREST_OP_REDUCE),
			  .target_db = 3, .power_db = -3, .guard = 0.02,
			  .input_format = CREST_FORMAT_CF32, .output_format = CREST_FORMAT_CI16,
			  .bands = { sizeof(record.desc), 2 } },
			{ { -0.2f, 0.3f, 0 }, { 0.2f, 0.3f, -3 } },
		};
		float output[200];
		struct dp_job job = { .blocks = 1,
				      .size = { 400, 800 },
				      .data = { (void *)input, output } };
		struct dp_result result;
		struct dp_error error;
		struct dp_plan *plan;
		void *scratch;

		((uint8_t *)&record)[unit_draw(sizeof(record.desc) + 2 * sizeof(*record.bands))] =
			unit_draw(256);
		plan = dp_plan_new(&record, sizeof(record), CREST_SIMD_GENERIC, &error);
		if (!plan) {
			assert_true(error.status && *error.message);
			continue;
		}
		scratch = aligned_alloc(DP_SCRATCH_ALIGN, dp_plan_traits(plan)->scratch);
		assert_int_equal(dp_job_check(plan, &job), CREST_STATUS_OK);
		dp_job_run(plan, scratch, &job, &result);
		free(scratch);
		dp_plan_free(plan);
		planned++;
	}
	assert_in_range(planned, 50, 250);
}

int main(int argc, char **argv)
{
	static const char *const soft_engines[] = { "soft,threads=0", "soft,threads=3,depth=2",
						    "soft,threads=1,simd=generic" };
	unsigned int count = argc > 1 ? SEEDS_ON_OTHERS : SEEDS;
	struct trial trials[SEEDS];

	for (unsigned int i = 0; i < count; i++) {
		trials[i] = (struct trial){ argc > 1 ? argv[1 + i % (argc - 1)] :
						       soft_engines[i % UNIT_COUNT(soft_engines)],
					    i };
		unit_add(the_guarantees_hold, &trials[i], "the_guarantees_hold: %s: %u",
			 trials[i].engine, i);
		if (i < SEEDS / 2)
			unit_add(cuts_change_nothing, &trials[i], "cuts_change_nothing: %s: %u",
				 trials[i].engine, i);
	}
	if (argc > 1)
		return unit_run();
	UNIT_CASE(integers_under_the_target_pass_unchanged);
	UNIT_CASE(a_glitch_is_counted_and_left);
	UNIT_ROWS(bad_text_is_refused, refusals);
	UNIT_CASE(a_reducer_is_no_transmitter);
	UNIT_CASE(a_damaged_record_is_refused_or_runs);
	return unit_run();
}
