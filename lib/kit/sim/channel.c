// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "channel.h"
#include "noise.h"
#include "model_spec.h"
#include "text/complex_text.h"
#include "text/scan.h"

enum { FIXED, RAYLEIGH, AWGN, ITU_INDOOR_A };
enum { GAINS, DELAYS };

static const struct model_kind kinds[] = {
	[FIXED] = { "fixed", { "gains", "delays" } },
	[RAYLEIGH] = { "rayleigh", { "powers", "delays" } },
	[AWGN] = { .name = "awgn" },
	[ITU_INDOOR_A] = { .name = "itu-indoor-a" },
	{ 0 },
};

/* Where a spec gives none. */
static const struct {
	bool fades;
	const char *gains, *delays;
} usual[] = {
	[FIXED] = { false, "", NULL },
	[RAYLEIGH] = { true, "0", NULL },
	[AWGN] = { false, "1", NULL },
	/* ITU-R M.1225, indoor office, channel A */
	[ITU_INDOOR_A] = { true, "0/-3/-10/-18/-26/-32", "0/50ns/110ns/170ns/290ns/310ns" },
};

struct taps {
	uint32_t count;
	double complex gains[CHANNEL_MAX_TAPS];
	double delays[CHANNEL_MAX_TAPS];
};

static bool scan_gain(const char **text, double complex *gain)
{
	double re, im;

	if (!take_complex(text, &re, &im))
		return false;
	*gain = re + im * I;
	return true;
}

static bool scan_power(const char **text, double complex *gain)
{
	double decibels;

	if (!take_number(text, &decibels))
		return false;
	*gain = exp10(decibels / 20);
	return true;
}

static int parse_gains(const struct model_spec *spec, const char *text, bool fades,
		       struct taps *taps)
{
	bool good;

	do {
		if (taps->count == CHANNEL_MAX_TAPS)
			return model_refuse(spec, "too many taps; use at most %d",
					    CHANNEL_MAX_TAPS);
		taps->delays[taps->count] = taps->count;
		good = (fades ? scan_power : scan_gain)(&text, &taps->gains[taps->count++]);
	} while (good && (take_word(&text, "/") || take_word(&text, ",")));
	if (good && !*text)
		return 0;
	return model_refuse(spec, "tap %u is malformed; write %s", taps->count,
			    fades ? "decibels, as in powers=0/-3/-10" : "gains=1/0.5j/0.1-0.2j");
}

static int parse_delays(const struct model_spec *spec, const char *text, double rate,
			struct taps *taps)
{
	for (uint32_t i = 0; i < taps->count; i++) {
		double unit = 0;
		bool good = take_number(&text, &taps->delays[i]) && taps->delays[i] >= 0;

		if (take_word(&text, "ns"))
			unit = 1e-9;
		else if (take_word(&text, "us"))
			unit = 1e-6;
		if (!good || (i + 1 < taps->count ? !take_word(&text, "/") : *text))
			return model_refuse(
				spec,
				"give %u delay%s from 0 up, in samples, ns or us, as in delays=0/1.5/200ns",
				taps->count, plural(taps->count));
		if (unit && !rate)
			return model_refuse(
				spec,
				"its delays are times; add the sample rate, as in --rate 20e6");
		taps->delays[i] *= unit ? unit * rate : 1;
	}
	return 0;
}

static int parse(struct model_spec *spec, double rate, bool *fades, struct taps *taps)
{
	const char *delays;
	int kind, ret;

	if (!isalpha((unsigned char)*spec->text))
		return parse_gains(spec, spec->text, false, taps);
	kind = model_parse(spec, kinds);
	if (kind < 0)
		return kind;
	*fades = usual[kind].fades;
	delays = spec->values[DELAYS] ?: usual[kind].delays;
	ret = parse_gains(spec, spec->values[GAINS] ?: usual[kind].gains, *fades, taps);
	return ret || !delays ? ret : parse_delays(spec, delays, rate, taps);
}

int channel_init(struct channel *channel, const char *text, uint32_t fft, double offset,
		 double rate)
{
	struct taps taps = { 0 };
	struct model_spec spec = { .flag = "--channel", .text = text };
	double norm = 0;
	int ret;

	*channel = (struct channel){ .fft = fft };
	ret = parse(&spec, rate, &channel->fades, &taps);
	if (ret)
		return ret;
	for (uint32_t tap = 0; tap < taps.count; tap++)
		norm = hypot(norm, cabs(taps.gains[tap]));
	if (!isnormal(norm))
		return model_refuse(&spec,
				    "the taps' power is zero or overflows; use gains near 1");
	channel->taps = taps.count;
	channel->responses = calloc((size_t)taps.count * fft, sizeof(*channel->responses));
	if (!channel->responses)
		return kit_fail_memory();
	for (uint32_t tap = 0; tap < taps.count; tap++) {
		channel->longest = fmax(channel->longest, taps.delays[tap]);
		for (uint32_t bin = 0; bin < fft; bin++) {
			double tone = signed_tone(bin, fft) + offset;

			channel->responses[tap * fft + bin] =
				taps.gains[tap] / norm *
				cexp(-2 * M_PI * I * tone * taps.delays[tap] / fft);
		}
	}
	return 0;
}

void channel_free(struct channel *channel)
{
	free(channel->responses);
}

void channel_draw(const struct channel *channel, float complex *response, uint64_t seed,
		  uint64_t block)
{
	const float complex *from = channel->responses;
	float complex fading[CHANNEL_MAX_TAPS];

	if (channel->fades)
		noise_fill(fading, channel->taps, seed, NOISE_FADING, block * channel->taps);
	memset(response, 0, channel->fft * sizeof(*response));
	for (uint32_t tap = 0; tap < channel->taps; tap++, from += channel->fft)
		for (uint32_t bin = 0; bin < channel->fft; bin++)
			response[bin] += channel->fades ? fading[tap] * from[bin] : from[bin];
}
