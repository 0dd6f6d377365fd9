// SPDX-License-Identifier: MIT
/* crest_receive(). */
#include <complex.h>
#include <math.h>

#include "burst.h"

#define BLOCKS 24
#define FFT 64

static const char *const profiles[] = {
	"used=37 mod=bpsk cp=5,4,4",
	"used=48 scheme=tpfdm,k=4 mod=64qam cp=8 window=4 oversample=2",
	"used=51 scheme=slm,u=5,side=2 mod=16qam output=ci16",
	"used=53 scheme=pts,v=3 mod=256qam",
};

static struct crest_reception reception_of(const struct burst *burst)
{
	const struct crest_job *job = &burst->whole;
	size_t symbols_size = job->blocks * burst->shape->symbols * sizeof(float[2]);

	return (struct crest_reception){
		.samples = job->output,
		.samples_size = job->output_size,
		.records = burst->shape->needs_records ? job->records : NULL,
		.records_size = job->records_size,
		.bits = unit_alloc(job->input_size),
		.bits_size = job->input_size,
		.symbols = unit_alloc(symbols_size),
		.symbols_size = symbols_size,
		.choices = unit_alloc(job->blocks * sizeof(uint64_t)),
		.choices_size = job->blocks * sizeof(uint64_t),
		.blocks = job->blocks,
	};
}

static void a_stream_comes_back_a_block_at_a_time(void **state)
{
	struct burst burst = burst_sent(*(const char **)*state, BLOCKS, NULL);
	struct crest_reception rx = reception_of(&burst);

	for (uint64_t block = 0; block < BLOCKS; block++) {
		struct crest_job job = burst_job(&burst, block, 1);

		rx.first_block = block;
		rx.blocks = 1;
		rx.samples = job.output;
		rx.samples_size = job.output_size;
		rx.records = rx.records ? job.records : NULL;
		rx.bit_offset = block * burst.shape->bits;
		assert_done(crest_receive(burst.profile, &rx, &unit_error));
		assert_int_equal(rx.choices[0], job.records->choice);
	}
	assert_memory_equal(rx.bits, burst.whole.input, rx.bits_size);
}

/* Multiply each block by a gain, which with @varies is its own. */
static void fade(const struct burst *burst, struct crest_reception *rx, bool varies)
{
	size_t responses = varies ? BLOCKS : 1;
	float complex *samples = burst->whole.output;
	float complex *channel = unit_alloc(responses * FFT * sizeof(*channel));

	for (size_t i = 0; i < BLOCKS * FFT; i++) {
		size_t block = varies ? i / FFT : 0;

		channel[block * FFT + i % FFT] = 0.5 * cexp(I * (block + 2.0));
		samples[i] *= channel[block * FFT];
	}
	rx->channel = (float *)channel;
	rx->channel_size = responses * FFT * sizeof(*channel);
}

static void the_size_tells_a_fixed_channel_from_a_varying_one(void **state __attribute__((unused)))
{
	for (int varies = 0; varies < 2; varies++) {
		struct burst burst = burst_sent("mod=64qam scheme=slm,side=4", BLOCKS, NULL);
		struct crest_reception rx = reception_of(&burst);

		fade(&burst, &rx, varies);
		assert_done(crest_receive(burst.profile, &rx, &unit_error));
		assert_memory_equal(rx.bits, burst.whole.input, rx.bits_size);
	}
}

static double symbol_error(const struct burst *burst, const struct crest_reception *rx)
{
	const float *sent = burst->whole.input;
	double sum = 0;

	assert_done(crest_receive(burst->profile, rx, &unit_error));
	for (size_t i = 0; i < 2 * BLOCKS * FFT; i++)
		sum += pow(rx->symbols[i] - sent[i], 2);
	return sum / (BLOCKS * FFT);
}

/* On a single carrier, zero-forcing spreads a weak tone's noise over every symbol. */
static void mmse_beats_zero_forcing_in_a_notch(void **state __attribute__((unused)))
{
	const double weak = 0.02, amplitude = 0.1, noise = 2 * amplitude * amplitude / 3;
	struct burst burst = burst_sent("input=cf32 scheme=tpfdm,k=64", BLOCKS, NULL);
	const float complex *hiss = (float complex *)unit_random_floats(2 * BLOCKS * FFT);
	struct crest_reception rx = reception_of(&burst);
	float complex *samples = burst.whole.output, channel[FFT];
	double forced;

	for (size_t block = 0; block < BLOCKS; block++, samples += FFT) {
		double complex dc = 0;

		for (size_t i = 0; i < FFT; i++)
			dc += samples[i] / FFT;
		for (size_t i = 0; i < FFT; i++)
			samples[i] += (weak - 1) * dc + amplitude * *hiss++;
	}
	for (size_t bin = 0; bin < FFT; bin++)
		channel[bin] = bin ? 1 : weak;
	rx.channel = (float *)channel;
	rx.channel_size = sizeof(channel);
	rx.bits = NULL;

	forced = symbol_error(&burst, &rx);
	assert_near(forced, noise / (weak * weak * FFT), 0.5 * forced);
	rx.noise = noise;
	assert_near(symbol_error(&burst, &rx), 0, forced / 5);
}

static const char *const constellations[] = {
	"mod=bpsk",
	"mod=qpsk",
	"mod=16qam",
	"mod=64qam",
	"mod=256qam",
	"mod=1024qam",
	"mod=bpsk mapping=wifi",
	"mod=64qam mapping=wifi",
};

/* The points of @rx's samples, with no other result. */
static float complex *points_of(const struct burst *burst, const struct crest_reception *rx)
{
	struct crest_reception only = {
		.samples = rx->samples,
		.samples_size = rx->samples_size,
		.points = unit_alloc(rx->symbols_size),
		.points_size = rx->symbols_size,
		.blocks = rx->blocks,
	};

	assert_done(crest_receive(burst->profile, &only, &unit_error));
	return (float complex *)only.points;
}

/* The noise crosses borders, and reaches past the outermost points. */
static void points_are_the_nearest_and_stand_for_the_bits(void **state)
{
	struct burst burst = burst_sent(*(const char **)*state, BLOCKS, NULL);
	const float *hiss = unit_random_floats(2 * BLOCKS * FFT);
	struct crest_reception rx = reception_of(&burst);
	const float complex *symbols = (float complex *)rx.symbols, *sent, *points;
	struct crest_job again = burst.whole;
	size_t moved = 0;

	sent = points_of(&burst, &rx);
	for (size_t i = 0; i < 2 * BLOCKS * FFT; i++)
		((float *)burst.whole.output)[i] += hiss[i];
	points = points_of(&burst, &rx);
	assert_done(crest_receive(burst.profile, &rx, &unit_error));
	for (size_t i = 0; i < BLOCKS * FFT; i++) {
		moved += points[i] != sent[i];
		for (size_t other = i % 8; other < BLOCKS * FFT; other += 8)
			check(cabsf(symbols[i] - points[i]) <
				      cabsf(symbols[i] - sent[other]) + 1e-5,
			      "symbol %zu has a nearer point", i);
	}
	assert_in_range(moved, 1, BLOCKS * FFT);

	again.input = rx.bits;
	assert_done(crest_transmit(burst.profile, &again, &unit_error));
	assert_done(crest_receive(burst.profile, &rx, &unit_error));
	for (size_t i = 0; i < BLOCKS * FFT; i++)
		assert_near(cabsf(symbols[i] - points[i]), 0, 1e-5);
}

static const char *const remade[] = {
	"used=48 pilots=-7=1,7=-1 polarity=1,-1 mod=64qam cp=5,4 gain=-7 rate=1M carrier=2.0001G",
	"used=48 scheme=dft,shape=0.2 mod=pi2bpsk half-shift oversample=2",
	"used=52 repeat=4 scheme=twostage,side=4 mod=16qam",
	"used=50 scheme=lcpts,v=2,rest=3,side=4 scramble=1",
	"used=52 scheme=ace mod=16qam",
};

static void what_came_over_what_was_sent_is_the_channel(void **state)
{
	struct burst burst = burst_sent(*(const char **)*state, BLOCKS, NULL);
	struct crest_reception rx = reception_of(&burst);
	float complex channel[FFT], gain = 0.3f - 0.4f * I, *samples = burst.whole.output;
	double power = 0;

	for (size_t i = 0; i < burst.whole.output_size / sizeof(*samples); i++)
		samples[i] *= gain;
	for (size_t bin = 0; bin < FFT; bin++)
		channel[bin] = gain;
	rx.channel = (float *)channel;
	rx.channel_size = sizeof(channel);
	rx.spectra = unit_alloc(rx.spectra_size = BLOCKS * sizeof(channel));
	rx.sent = unit_alloc(rx.sent_size = BLOCKS * sizeof(channel));
	assert_done(crest_receive(burst.profile, &rx, &unit_error));
	for (size_t i = 0; i < BLOCKS * FFT; i++) {
		float complex sent = ((float complex *)rx.sent)[i];

		assert_near(cabsf(((float complex *)rx.spectra)[i] - gain * sent), 0, 1e-4);
		power += cabsf(sent * sent) / (BLOCKS * FFT);
	}
	assert_near(power, burst.shape->nominal_power, 0.2);
}

#define REFUSES(change, words)                                                               \
	do {                                                                                 \
		struct crest_reception rx = good;                                            \
		change;                                                                      \
		assert_fails(crest_receive(burst.profile, &rx, &unit_error), EINVAL, words); \
	} while (0)

static void a_bad_reception_is_refused(void **state __attribute__((unused)))
{
	struct burst burst = burst_sent("scheme=slm", 3, NULL);
	struct crest_reception good = reception_of(&burst);

	REFUSES(rx.samples = NULL, "samples is NULL");
	REFUSES(rx.samples_size--, "samples_size=1535|blocks=3|1536 bytes");
	REFUSES(rx.records = NULL, "scheme=slm|records|side=");
	REFUSES(rx.records_size--, "records_size=95|96 bytes");
	REFUSES(rx.bit_offset = 1, "bits_size=48|49 bytes");
	REFUSES(rx.symbols_size--, "symbols_size=1535|1536 bytes");
	REFUSES((rx.points = rx.symbols, rx.points_size = 1535), "points_size=1535|1536 bytes");
	REFUSES((rx.spectra = rx.symbols, rx.spectra_size = 1535), "spectra_size=1535|1536 bytes");
	REFUSES((rx.sent = rx.symbols, rx.sent_size = 1535), "sent_size=1535|1536 bytes");
	REFUSES(rx.choices_size--, "choices_size=23|24 bytes");
	REFUSES((rx.channel = rx.samples, rx.channel_size = 1024), "channel_size=1024|512 bytes");
	REFUSES(rx.noise = -1, "noise=-1|0 or more");
	REFUSES(rx.noise = NAN, "noise=nan|finite");
	REFUSES(rx.blocks = 1ULL << 32, "blocks=4294967296|4294967295");
	REFUSES(rx.first_block = UINT64_MAX - 1, "first_block|2^64");
	REFUSES(rx.reserved[0] = 1, "reserved|zeros");
	REFUSES((rx.blocks = 0, rx.reserved[0] = 1), "reserved|zeros");
	unit_assert_poison(good.bits, good.bits_size);
	REFUSES(burst.whole.records[2].choice = 16, "records|16|scheme=slm");
}

int main(void)
{
	UNIT_ROWS(a_stream_comes_back_a_block_at_a_time, profiles);
	UNIT_CASE(the_size_tells_a_fixed_channel_from_a_varying_one);
	UNIT_CASE(mmse_beats_zero_forcing_in_a_notch);
	UNIT_ROWS(points_are_the_nearest_and_stand_for_the_bits, constellations);
	UNIT_ROWS(what_came_over_what_was_sent_is_the_channel, remade);
	UNIT_CASE(a_bad_reception_is_refused);
	return unit_run();
}
