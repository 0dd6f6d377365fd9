// SPDX-License-Identifier: MIT
#include <math.h>
#include <sys/param.h>

#include "air.h"

#define MOST_SAMPLES (1U << 21)
#define MOST_BYTES (1U << 20)
#define REACH 24
#define PHASES 128

static void close_engine(void *engine)
{
	crest_close(engine);
}

static void free_link(void *link)
{
	crest_link_free(link);
}

static void free_json(void *json)
{
	json_decref(json);
}

static struct crest_engine *open_engine(void)
{
	struct crest_engine *engine;

	assert_int_equal(crest_open(&engine, "soft,threads=0", NULL), 0);
	unit_defer(close_engine, engine);
	return engine;
}

static void *big_zeros(size_t size)
{
	void *memory = calloc(size, 1);

	check(memory, "out of memory");
	unit_defer(free, memory);
	return memory;
}

struct crest_link *air_link(const char *profile, uint64_t frame, uint64_t flags)
{
	struct crest_link_setup setup = { .profile = profile, .frame = frame, .flags = flags };
	struct crest_error error;
	struct crest_link *link;

	check(!crest_link_new(&link, open_engine(), &setup, &error), "%s", error.message);
	unit_defer(free_link, link);
	return link;
}

static json_t *report_of(const struct crest_link *link)
{
	json_t *report;
	char *text;

	assert_int_equal(crest_link_report(link, &text, NULL), 0);
	report = json_loads(text, 0, NULL);
	free(text);
	unit_defer(free_json, report);
	return report;
}

double air_figure(const struct crest_link *link, const char *name)
{
	return json_number_value(json_object_get(report_of(link), name));
}

/* Write the next piece, or finish. Returns whether there is more to do after reading. */
static bool feed(struct crest_link *link, const char **data, size_t *left, size_t unit,
		 uint32_t piece)
{
	size_t count = 1 + unit_draw(piece);

	count = MIN(count, *left);
	assert_int_equal(count ? crest_link_write(link, *data, count * unit, NULL) :
				 crest_link_finish(link, NULL),
			 0);
	*data += count * unit;
	*left -= count;
	return count;
}

struct signal air_send(const char *profile, uint64_t frame, const uint8_t *bytes, size_t size,
		       uint32_t piece)
{
	struct signal sent = { big_zeros(MOST_SAMPLES * sizeof(*sent.at)), 0 };
	struct crest_link *link = air_link(profile, frame, 0);
	const char *data = (const char *)bytes;
	struct crest_link_piece made;

	for (bool more = true; more;) {
		more = feed(link, &data, &size, 1, piece);
		while (crest_link_next(link, &made, NULL, NULL) > 0) {
			assert_int_equal(made.sample, sent.count);
			assert_true(sent.count + made.size / sizeof(*sent.at) <= MOST_SAMPLES);
			memcpy(sent.at + sent.count, made.data, made.size);
			sent.count += made.size / sizeof(*sent.at);
		}
	}
	return sent;
}

struct arrival air_receive(const char *profile, uint64_t frame, struct signal heard, uint32_t piece)
{
	struct crest_link *link = air_link(profile, frame, CREST_LINK_RECEIVE);
	struct arrival arrival = { .bytes = big_zeros(MOST_BYTES) };
	const char *data = (const char *)heard.at;
	struct crest_link_piece found;
	size_t frames = 0;

	for (bool more = true; more;) {
		more = feed(link, &data, &heard.count, sizeof(*heard.at), piece);
		for (; crest_link_next(link, &found, NULL, NULL) > 0; frames++) {
			assert_true(arrival.size + found.size <= MOST_BYTES);
			memcpy(arrival.bytes + arrival.size, found.data, found.size);
			arrival.size += found.size;
			if (!frames)
				arrival.first_sample = found.sample;
			if (frames + 1 < sizeof(arrival.states))
				arrival.states[frames] = "WDM"[found.state];
		}
	}
	arrival.report = report_of(link);
	return arrival;
}

static double complex gaussian(void)
{
	double size = sqrt(-log((unit_draw(1U << 30) + 1.0) / (1U << 30)));

	return size * cexp(2 * M_PI * I * unit_draw(1U << 30) / (1U << 30));
}

static float complex interpolate(struct signal signal, double when)
{
	static float taps[PHASES + 1][2 * REACH];
	double whole = floor(when), place = (when - whole) * PHASES;
	int phase = MIN(place, PHASES - 1);
	float late = place - phase;
	float complex sum = 0;

	for (int i = 0; !taps[PHASES][REACH] && i < (PHASES + 1) * 2 * REACH; i++) {
		int row = i / (2 * REACH), tap = i % (2 * REACH);
		double away = M_PI * (tap - (REACH - 1) - (double)row / PHASES);

		taps[row][tap] = away ? sin(away) / away * pow(cos(away / (2 * REACH)), 2) : 1;
	}
	for (int tap = 0; tap < 2 * REACH; tap++) {
		int64_t i = (int64_t)whole + tap - (REACH - 1);

		if (i >= 0 && i < (int64_t)signal.count)
			sum += signal.at[i] *
			       (taps[phase][tap] * (1 - late) + taps[phase + 1][tap] * late);
	}
	return sum;
}

struct signal air_pass(const char *profile, struct signal sent, const struct air *air)
{
	struct signal echoed = { big_zeros(sent.count * sizeof(*sent.at)), sent.count }, heard;
	double power = 0, phase = 1, gain = pow(10, air->gain_db / 20), noise;
	const struct crest_shape *shape;
	struct crest_profile *loaded;
	size_t body, prefix;

	assert_int_equal(crest_profile_new(&loaded, open_engine(), profile, NULL), 0);
	shape = crest_profile_shape(loaded);
	body = (size_t)shape->fft * shape->oversample;
	prefix = shape->max_block_samples - body;
	for (size_t i = 0; i < sent.count; i++) {
		power += crealf(sent.at[i] * conjf(sent.at[i])) / sent.count;
		echoed.at[i] = sent.at[i];
		if (air->echoes && i >= prefix / 2)
			echoed.at[i] +=
				0.4f * I * sent.at[i - prefix / 5] - 0.2f * sent.at[i - prefix / 2];
	}
	noise = air->snr_db ? sqrt(power * shape->oversample) * pow(10, -air->snr_db / 20) : 0;
	heard.count = air->delay + sent.count * (1 - 1e-6 * air->clock_ppm) + 2;
	heard.at = big_zeros(heard.count * sizeof(*heard.at));
	for (size_t i = 0; i < heard.count; i++) {
		double complex value =
			interpolate(echoed, (i - air->delay) * (1 + 1e-6 * air->clock_ppm));

		phase += 2 * M_PI * air->offset_tones / body;
		if (air->wander)
			phase += air->wander * sqrt(2.0 / body) * creal(gaussian());
		heard.at[i] = gain * (value * cexp(I * phase) + noise * gaussian() +
				      air->dc * sqrt(power));
	}
	return heard;
}
