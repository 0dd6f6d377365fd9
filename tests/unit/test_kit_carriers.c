// SPDX-License-Identifier: MIT
/* Carriers, from their text and from a spectrum. */
#include <math.h>
#include <stdio.h>

#include "unit.h"

#include "datapath/fft/transform.h"
#include "kit/measure/finder.h"
#include "kit/sim/amplifier.h"
#include "kit/sim/noise.h"

#define SAMPLES (1 << 16)
#define LEVEL 0.03 /* rms, roughly */
#define UNUSED __attribute__((unused))

static void bands_are_sorted_shares(void **state UNUSED)
{
	struct carriers got;

	assert_int_equal(scan_carriers("bands", "30 MHz:40M:3dB, -5e6:30M", 100e6, &got, NULL), 0);
	assert_int_equal(got.count, 2);
	assert_near(got.at[0].centre, -0.05, 1e-15);
	assert_near(got.at[0].width, 0.3, 1e-15);
	assert_near(got.at[0].db, 0, 0);
	assert_near(carrier_high(&got.at[1]), 0.5, 1e-15);
	assert_near(got.at[1].db, 3, 0);
}

static const struct refusal {
	const char *text;
	double rate;
	const char *words;
} refusals[] = {
	{ "", 0, "cannot be read|CENTRE:WIDTH" },
	{ "0:1M,", 1e7, "cannot be read" },
	{ "0:1M,nan:1M", 1e7, "'nan:1M'|finite" },
	{ "0:1M:1:2", 1e7, "cannot be read" },
	{ "0:-1M", 1e7, "-1e+06|more than 0" },
	{ "0:1M:99", 1e7, "99 dB|-60 to 60" },
	{ "0:20M", 0, "in hertz|give the rate" },
	{ "0.1:0.2", 1e7, "in shares|1000000:2000000" },
	{ "-4M:3M", 1e7, "-5500000 Hz|+-5000000" },
	{ "0.4:0.3", 0, "0.55|+-0.5" },
	{ "1M:2M,-3M:1M,0:1M", 1e7, "'0:1M' overlaps '1M:2M' by 500000 Hz" },
};

static void bad_bands_are_refused(void **state)
{
	const struct refusal *row = *state;
	struct crest_error error;
	struct carriers got;

	assert_true(scan_carriers("bands", row->text, row->rate, &got, &error) < 0);
	unit_assert_words(error.message, row->words);
}

static void bands_are_counted(void **state UNUSED)
{
	char text[16 * MAX_CARRIERS] = "0:1k";
	struct crest_error error;
	struct carriers got;

	for (int i = 1; i <= MAX_CARRIERS; i++) {
		assert_int_equal(scan_carriers("bands", text, 1e6, &got, NULL), 0);
		assert_int_equal(got.count, i);
		snprintf(text + strlen(text), sizeof(text) - strlen(text), ",%dk:1k", i);
	}
	assert_true(scan_carriers("bands", text, 1e6, &got, &error) < 0);
	unit_assert_words(error.message, "at most 32");
}

/* In these the third field of a band is its density. */
static const struct scene {
	const char *name, *bands, *found; /* NULL if all are found */
	double floor, offset; /* amplitudes */
	const char *amplifier;
	size_t samples, burst;
	double tolerance; /* of an edge, in widths */
} scenes[] = {
	{ "off centre", .bands = "0.21:0.15" },
	{ "three close together", .bands = "-0.0814:0.0733,0:0.0733,0.0814:0.0733" },
	{ "25 dB apart", .bands = "-0.2:0.1:-25,0.1:0.05" },
	{ "touching, 15 dB apart", .bands = "0:0.1,0.1:0.1:-15" },
	{ "a notch", .bands = "-0.201:0.398,0.201:0.398", .found = "0:0.8", .floor = 0.3 },
	{ "an offset in a carrier", .bands = "0:0.2", .offset = 0.3 },
	{ "an offset between carriers", .bands = "-0.2:0.1,0.2:0.1", .offset = 0.3 },
	{ "the whole rate", .bands = "0:1" },
	{ "across half the rate", .bands = "-0.475:0.05,0.45:0.1" },
	{ "a floor 20 dB down", .bands = "-0.1:0.1,0.2:0.1", .floor = 0.1 },
	{ "shoulders and products", .bands = "-0.08:0.04,0.08:0.04",
	  .amplifier = "rapp,p=2,backoff=0" },
	{ "bursts", .bands = "-0.1:0.1,0.2:0.1:-6", .burst = 1500, .tolerance = 0.02 },
	{ "a narrow one", .bands = "0:0.2,0.3:0.0015:15", .tolerance = 0.2 },
	{ "400 samples", .bands = "0.1:0.4", .samples = 400, .tolerance = 0.08 },
	{ "300 samples of noise", .bands = "0:1", .samples = 300 },
};

static float complex *play(const struct scene *scene)
{
	float complex *samples = unit_alloc(SAMPLES * sizeof(*samples));
	struct dp_transform *transform = dp_transform_new(SAMPLES);
	struct amplifier amplifier;
	struct carriers bands;
	double power = 0;

	assert_int_equal(scan_carriers("bands", scene->bands, 0, &bands, NULL), 0);
	noise_fill(samples, SAMPLES, 7, NOISE_RECEIVER, 0);
	for (size_t i = 0; i < SAMPLES; i++) {
		double frequency = remainder((i + 0.5) / SAMPLES, 1), gain = scene->floor;

		for (const struct carrier *band = bands.at; band < bands.at + bands.count; band++)
			if (fabs(frequency - band->centre) < band->width / 2)
				gain = pow(10, band->db / 20);
		samples[i] *= LEVEL * gain / sqrt(SAMPLES);
		power += pow(LEVEL * gain, 2) / SAMPLES;
	}
	samples[0] += LEVEL * scene->offset;
	dp_transform_run(transform, (float *)samples, (float *)samples, true);
	dp_transform_free(transform);
	for (size_t i = 0; scene->burst && i < SAMPLES; i++)
		samples[i] *= i / scene->burst % 5 == 1;
	if (scene->amplifier) {
		assert_int_equal(amplifier_parse(&amplifier, scene->amplifier), 0);
		amplifier_run(&amplifier, power, samples, samples, SAMPLES);
	}
	return samples;
}

static bool find(const float complex *samples, size_t count, struct carriers *found)
{
	struct analyser *analyser = analyser_new(finder_size(count));
	struct spectrum spectrum;

	check(analyser && spectrum_init(&spectrum, finder_size(count)), "no memory");
	unit_defer(free, spectrum.power);
	analyser_add(analyser, &spectrum, samples, count);
	analyser_free(analyser);
	return carriers_find(&spectrum, found);
}

static void carriers_are_found(void **state)
{
	const struct scene *scene = *state;
	struct carriers wanted, found;

	assert_int_equal(scan_carriers("bands", scene->found ?: scene->bands, 0, &wanted, NULL), 0);
	assert_true(find(play(scene), scene->samples ?: SAMPLES, &found));
	assert_int_equal(found.count, wanted.count);
	for (unsigned int i = 0; i < found.count; i++) {
		double tolerance = (scene->tolerance ?: 0.01) * wanted.at[i].width;

		assert_near(carrier_low(&found.at[i]), carrier_low(&wanted.at[i]), tolerance);
		assert_near(carrier_high(&found.at[i]), carrier_high(&wanted.at[i]), tolerance);
	}
}

static void silence_has_none(void **state UNUSED)
{
	struct carriers found;

	assert_false(find(unit_zeros(sizeof(float complex[999])), 999, &found));
}

int main(void)
{
	UNIT_CASE(bands_are_sorted_shares);
	UNIT_ROWS(bad_bands_are_refused, refusals);
	UNIT_CASE(bands_are_counted);
	UNIT_ROWS(carriers_are_found, scenes);
	UNIT_CASE(silence_has_none);
	return unit_run();
}
