// SPDX-License-Identifier: MIT
/* The kit's noise, channels, amplifiers, spectrum and intervals. */
#include <math.h>

#include "unit.h"

#include "kit/sim/amplifier.h"
#include "kit/sim/channel.h"
#include "kit/measure/interval.h"
#include "kit/sim/noise.h"
#include "kit/measure/power.h"
#include "kit/measure/spectrum.h"

#define SAMPLES (1 << 18)
#define UNUSED __attribute__((unused))

static float complex *some_noise(void)
{
	float complex *noise = unit_alloc(SAMPLES * sizeof(*noise));

	noise_fill(noise, SAMPLES, 1, NOISE_RECEIVER, 0);
	return noise;
}

static void noise_is_gaussian_from_any_place(void **state UNUSED)
{
	float complex *noise = some_noise(), part[700];
	struct moments moments = { 0 };
	unsigned int beyond = 0;

	noise_fill(part, UNIT_COUNT(part), 1, NOISE_RECEIVER, 333);
	assert_memory_equal(noise + 333, part, sizeof(part));
	noise_fill(part, UNIT_COUNT(part), 1, NOISE_FADING, 0);
	assert_memory_not_equal(noise, part, sizeof(part));

	moments_add(&moments, noise, SAMPLES);
	assert_near(moments.power / SAMPLES, 1, 0.01);
	assert_near(moments_cubic_metric_db(&moments), (10 * log10(6) - 1.52) / 1.56, 0.1);
	for (size_t i = 0; i < SAMPLES; i++)
		beyond += cimagf(noise[i]) > 2;
	assert_near((double)beyond / SAMPLES, erfc(2) / 2, 4e-4);
}

static void a_delay_turns_tones_below_dc_the_other_way(void **state UNUSED)
{
	float complex response[8];
	struct channel channel;

	assert_int_equal(channel_init(&channel, "fixed,gains=3j,delays=0.5us", 8, 0, 1e6), 0);
	channel_draw(&channel, response, 1, 0);
	assert_near(cabs(response[1] - I * cexp(-M_PI / 8 * I)), 0, 1e-6);
	assert_near(cabs(response[7] - I * cexp(M_PI / 8 * I)), 0, 1e-6);
	channel_free(&channel);
}

/* Its rms delay spread is 37 ns, and that sets how fast neighbouring tones part. */
static void indoor_a_has_unit_power_and_its_spread(void **state UNUSED)
{
	double complex together = 0;
	double power[2] = { 0 }, coherence;
	float complex response[64];
	struct channel channel;

	assert_int_equal(channel_init(&channel, "itu-indoor-a", 64, 0, 20e6), 0);
	for (unsigned int block = 0; block < 20000; block++) {
		channel_draw(&channel, response, 1, block);
		power[0] += power_of(response[0]);
		power[1] += power_of(response[1]);
		together += response[0] * conjf(response[1]);
	}
	channel_free(&channel);
	coherence = cabs(together) / sqrt(power[0] * power[1]);
	assert_near(power[0] / 20000, 1, 0.03);
	assert_near(sqrt(-2 * log(coherence)) / (2 * M_PI * 20e6 / 64), 37e-9, 1e-9);
}

static const struct tdl {
	const char *spec;
	uint32_t taps;
	double spread, last; /* in seconds, and in spreads */
} tdls[] = {
	{ "tdl-a", 23, 100e-9, 9.6586 },
	{ "tdl-b,spread=30n", 23, 30e-9, 4.7834 },
	{ "TDL-C,spread=0.3us", 24, 300e-9, 8.6523 },
	{ "tdl-c,spread=10e-9", 24, 10e-9, 8.6523 },
};

/* At 10 ns every tap lies inside one sample, so rounded delays would give a flat channel. */
static void tdl_has_its_spread(void **state)
{
	enum { FFT = 64, BLOCKS = 4000, APART = 8 };
	const struct tdl *tdl = *state;
	const double rate = 7.68e6;
	double complex wanted = 0, together = 0;
	double total = 0, mean = 0, square = 0, power = 0, apart = 0;
	float complex response[FFT];
	struct channel channel;

	assert_int_equal(channel_init(&channel, tdl->spec, FFT, 0, rate), 0);
	assert_int_equal(channel.taps, tdl->taps);
	assert_near(channel.longest, tdl->last * tdl->spread * rate, 1e-9);
	for (size_t tap = 0; tap < channel.taps; tap++) {
		const float complex *bins = channel.responses + tap * FFT;
		double turn = -carg(bins[1] / bins[0]), share = power_of(bins[0]);
		double delay = turn / (2 * M_PI) * FFT / rate / tdl->spread;

		total += share;
		mean += share * delay;
		square += share * delay * delay;
		wanted += share * cexp(-I * turn * APART);
	}
	assert_near(total, 1, 1e-6);
	assert_near(sqrt(square - mean * mean), 1, 2e-4);

	for (unsigned int block = 0; block < BLOCKS; block++) {
		channel_draw(&channel, response, 1, block);
		power += power_of(response[0]) / BLOCKS;
		together += response[APART] * conjf(response[0]) / BLOCKS;
		apart += power_of(response[APART] - response[0]) / BLOCKS;
	}
	channel_free(&channel);
	assert_near(power, 1, 0.05);
	assert_near(cabs(together - wanted), 0, 0.05);
	assert_near(apart / (2 - 2 * creal(wanted)), 1, 0.05);
}

static const struct curve {
	const char *spec;
	float in[2], out[2]; /* I and Q, at an rms value of 2 */
} curves[] = {
	{ "rapp,backoff=0", { 0, 2 }, { 0, 1.681793 } },
	{ "rapp,p=1,backoff=20", { 20, 0 }, { 14.142136, 0 } },
	{ "rapp,p=3,backoff=0", { 0.02, 0 }, { 0.02, 0 } },
	{ "rapp,p=100,backoff=0", { -2000, 0 }, { -2, 0 } },
	{ "clip,backoff=0", { 3, 4 }, { 1.2, 1.6 } },
	{ "clip,backoff=6", { 0, 0 }, { 0, 0 } },
	{ "iqclip,gamma=2", { 1, -4 }, { 1, -2.828427 } },
};

static void amplifier_follows_its_curve(void **state)
{
	const struct curve *curve = *state;
	struct amplifier amplifier;
	float complex sample = curve->in[0] + curve->in[1] * I;

	assert_int_equal(amplifier_parse(&amplifier, curve->spec), 0);
	amplifier_run(&amplifier, 4, &sample, &sample, 1);
	assert_near(crealf(sample), curve->out[0], 1e-5);
	assert_near(cimagf(sample), curve->out[1], 1e-5);
}

static void aclr_is_that_of_the_worse_side(void **state UNUSED)
{
	struct analyser *analyser = analyser_new(256);
	struct band band = { 0.05, 0.1 };
	struct spectrum spectrum;

	check(analyser && spectrum_init(&spectrum, 256), "no memory");
	for (unsigned int i = 0; i < 4096; i++) {
		float complex sample = cexp(2 * M_PI * I * 0.06 * i) +
				       0.01 * cexp(2 * M_PI * I * -0.16 * i) +
				       0.001 * cexp(2 * M_PI * I * 0.24 * i);

		analyser_add(analyser, &spectrum, &sample, 1);
	}
	assert_near(spectrum_aclr_db(&spectrum, band, 0.2), 40, 0.01);
	assert_true(isnan(spectrum_aclr_db(&spectrum, band, 0.46)));
	analyser_free(analyser);
	free(spectrum.power);
}

static void bursts_widen_the_interval(void **state UNUSED)
{
	double low, high;

	/* Wilson's for 10 in 100, whether a trial is one bit or a block that fails whole. */
	interval_95(&(struct trials){ 100, 1, 10, 10, false }, &low, &high);
	assert_near(low, 0.0552, 1e-4);
	assert_near(high, 0.1744, 1e-4);
	interval_95(&(struct trials){ 100, 50, 500, 25000, false }, &low, &high);
	assert_near(high, 0.1744, 1e-4);

	interval_95(&(struct trials){ 100, 50, 0, 0, false }, &low, &high);
	assert_near(low, 0, 0);
	assert_near(high, 3.8415 / 5003.8415, 1e-7);
	interval_95(&(struct trials){ 100, 50, 0, 0, true }, &low, &high);
	assert_near(high, 3.8415 / 103.8415, 1e-5);
}

int main(void)
{
	UNIT_CASE(noise_is_gaussian_from_any_place);
	UNIT_CASE(a_delay_turns_tones_below_dc_the_other_way);
	UNIT_CASE(indoor_a_has_unit_power_and_its_spread);
	for (const struct tdl *tdl = tdls; tdl < tdls + UNIT_COUNT(tdls); tdl++)
		unit_add(tdl_has_its_spread, tdl, "channel %s", tdl->spec);
	for (const struct curve *curve = curves; curve < curves + UNIT_COUNT(curves); curve++)
		unit_add(amplifier_follows_its_curve, curve, "amplifier %s", curve->spec);
	UNIT_CASE(aclr_is_that_of_the_worse_side);
	UNIT_CASE(bursts_widen_the_interval);
	return unit_run();
}
