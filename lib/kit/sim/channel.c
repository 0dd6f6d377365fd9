// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "channel.h"
#include "noise.h"
#include "args/flag_spec.h"

static const struct {
	const char *name, *spec;
} named[] = {
	{ "awgn", "fixed,gains=1" },
	/* ITU-R M.1225, indoor office, channel A */
	{ "itu-indoor-a",
	  "rayleigh,powers=0/-3/-10/-18/-26/-32,delays=0/50ns/110ns/170ns/290ns/310ns" },
};

struct taps {
	uint32_t count;
	double complex gains[CHANNEL_MAX_TAPS];
	double delays[CHANNEL_MAX_TAPS];
};

static bool skip(const char **text, const char *word)
{
	bool found = !strncasecmp(*text, word, strlen(word));

	*text += found ? strlen(word) : 0;
	return found;
}

/* 1, 0.5j or 1-0.5j */
static bool scan_gain(const char **text, double complex *gain)
{
	double re, im = 0;

	if (!scan_number(text, &re))
		return false;
	if (skip(text, "j") || skip(text, "i")) {
		*gain = re * I;
		return true;
	}
	if ((**text == '+' || **text == '-') &&
	    !(scan_number(text, &im) && (skip(text, "j") || skip(text, "i"))))
		return false;
	*gain = re + im * I;
	return true;
}

static bool scan_power(const char **text, double complex *gain)
{
	double decibels;

	if (!scan_number(text, &decibels))
		return false;
	*gain = exp10(decibels / 20);
	return true;
}

static int parse_gains(const struct flag_spec *spec, const char *text, bool fades,
		       struct taps *taps)
{
	bool good;

	do {
		if (taps->count == CHANNEL_MAX_TAPS)
			return flag_spec_refuse(spec, "too many taps; use at most %d",
						CHANNEL_MAX_TAPS);
		taps->delays[taps->count] = taps->count;
		good = (fades ? scan_power : scan_gain)(&text, &taps->gains[taps->count++]);
	} while (good && (skip(&text, "/") || skip(&text, ",")));
	if (good && !*text)
		return 0;
	return flag_spec_refuse(spec, "tap %u is malformed; write %s", taps->count,
				fades ? "decibels, as in powers=0/-3/-10" :
					"gains=1/0.5j/0.1-0.2j");
}

static int parse_delays(const struct flag_spec *spec, const char *text, double rate,
			struct taps *taps)
{
	for (uint32_t i = 0; i < taps->count; i++) {
		double unit = 0;
		bool good = scan_number(&text, &taps->delays[i]) && taps->delays[i] >= 0;

		if (skip(&text, "ns"))
			unit = 1e-9;
		else if (skip(&text, "us"))
			unit = 1e-6;
		if (!good || (i + 1 < taps->count ? !skip(&text, "/") : *text))
			return flag_spec_refuse(
				spec,
				"give %u delay%s from 0 up, in samples, ns or us, as in delays=0/1.5/200ns",
				taps->count, plural(taps->count));
		if (unit && !rate)
			return flag_spec_refuse(
				spec,
				"its delays are times; add the sample rate, as in --rate 20e6");
		taps->delays[i] *= unit ? unit * rate : 1;
	}
	return 0;
}

static int parse(struct flag_spec *spec, const char *text, double rate, bool *fades,
		 struct taps *taps)
{
	const char *full = text, *gains, *delays;
	int ret;

	if (!isalpha((unsigned char)*text)) {
		*spec = (struct flag_spec){ .flag = "--channel", .text = text };
		return parse_gains(spec, text, false, taps);
	}
	for (size_t i = 0; i < ARRAY_SIZE(named); i++)
		if (!strcasecmp(text, named[i].name))
			full = named[i].spec;
	ret = flag_spec_parse(spec, "--channel", full);
	if (ret)
		return ret;
	spec->text = text;
	*fades = !strcasecmp(spec->name, "rayleigh");
	if (!*fades && strcasecmp(spec->name, "fixed"))
		return flag_spec_refuse(
			spec,
			"use awgn, rayleigh, itu-indoor-a, rayleigh,powers=DB/DB/... or fixed,gains=G/G/...");
	gains = flag_spec_take(spec, *fades ? "powers" : "gains") ?: (*fades ? "0" : "");
	delays = flag_spec_take(spec, "delays");
	ret = flag_spec_finish(spec) ?: parse_gains(spec, gains, *fades, taps);
	return ret || !delays ? ret : parse_delays(spec, delays, rate, taps);
}

int channel_init(struct channel *channel, const char *text, uint32_t fft, double rate)
{
	struct taps taps = { 0 };
	struct flag_spec spec;
	double norm = 0;
	int ret;

	*channel = (struct channel){ .fft = fft };
	ret = parse(&spec, text, rate, &channel->fades, &taps);
	if (ret)
		return ret;
	for (uint32_t tap = 0; tap < taps.count; tap++)
		norm = hypot(norm, cabs(taps.gains[tap]));
	if (!isnormal(norm))
		return flag_spec_refuse(&spec,
					"the taps' power is zero or overflows; use gains near 1");
	channel->taps = taps.count;
	channel->responses = calloc((size_t)taps.count * fft, sizeof(*channel->responses));
	if (!channel->responses)
		return fail_memory();
	for (uint32_t tap = 0; tap < taps.count; tap++) {
		channel->longest = fmax(channel->longest, taps.delays[tap]);
		for (uint32_t bin = 0; bin < fft; bin++) {
			double tone = signed_tone(bin, fft);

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
