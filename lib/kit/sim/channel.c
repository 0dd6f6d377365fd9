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

#define NOMINAL_SPREAD "100ns" /* TR 38.901, table 7.7.3-1 */
#define MAX_SPREAD 1e-3 /* seconds; so a bare 100 is refused, whatever unit was meant */

enum { FIXED, RAYLEIGH, AWGN, ITU_INDOOR_A, TDL_A, TDL_B, TDL_C };
enum { GAINS, DELAYS };
enum { SPREAD };

static const struct model_kind kinds[] = {
	[FIXED] = { "fixed", { "gains", "delays" } },
	[RAYLEIGH] = { "rayleigh", { "powers", "delays" } },
	[AWGN] = { .name = "awgn" },
	[ITU_INDOOR_A] = { .name = "itu-indoor-a" },
	[TDL_A] = { "tdl-a", { "spread" } },
	[TDL_B] = { "tdl-b", { "spread" } },
	[TDL_C] = { "tdl-c", { "spread" } },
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
	/* TR 38.901, tables 7.7.2-1 to 7.7.2-3. The delays are in units of the spread. */
	[TDL_A] = { true,
		    "-13.4/0/-2.2/-4/-6/-8.2/-9.9/-10.5/-7.5/-15.9/-6.6/-16.7/"
		    "-12.4/-15.2/-10.8/-11.3/-12.7/-16.2/-18.3/-18.9/-16.6/-19.9/-29.7",
		    "0/0.3819/0.4025/0.5868/0.4610/0.5375/0.6708/0.5750/0.7618/1.5375/"
		    "1.8978/2.2242/2.1718/2.4942/2.5119/3.0582/4.0810/4.4579/4.5695/4.7966/"
		    "5.0066/5.3043/9.6586" },
	[TDL_B] = { true,
		    "0/-2.2/-4/-3.2/-9.8/-1.2/-3.4/-5.2/-7.6/-3/-8.9/-9/"
		    "-4.8/-5.7/-7.5/-1.9/-7.6/-12.2/-9.8/-11.4/-14.9/-9.2/-11.3",
		    "0/0.1072/0.2155/0.2095/0.2870/0.2986/0.3752/0.5055/0.3681/0.3697/"
		    "0.5700/0.5283/1.1021/1.2756/1.5474/1.7842/2.0169/2.8294/3.0219/3.6187/"
		    "4.1067/4.2790/4.7834" },
	[TDL_C] = { true,
		    "-4.4/-1.2/-3.5/-5.2/-2.5/0/-2.2/-3.9/-7.4/-7.1/-10.7/-11.1/"
		    "-5.1/-6.8/-8.7/-13.2/-13.9/-13.9/-15.8/-17.1/-16/-15.7/-21.6/-22.8",
		    "0/0.2099/0.2219/0.2329/0.2176/0.6366/0.6448/0.6560/0.6584/0.7935/"
		    "0.8213/0.9336/1.2285/1.3083/2.1704/2.7105/4.2589/4.6003/5.4902/5.6077/"
		    "6.3065/6.6374/7.0427/8.6523" },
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

/* In seconds; 0 if @text names none. */
static double take_unit(const char **text)
{
	if (take_word(text, "ns") || take_word(text, "n"))
		return 1e-9;
	return take_word(text, "us") || take_word(text, "u") ? 1e-6 : 0;
}

static int refuse_times(const struct model_spec *spec)
{
	return model_refuse(spec, "its delays are times; add the sample rate, as in --rate 20e6");
}

static int parse_delays(const struct model_spec *spec, const char *text, double rate,
			struct taps *taps)
{
	for (uint32_t i = 0; i < taps->count; i++) {
		bool good = take_number(&text, &taps->delays[i]) && taps->delays[i] >= 0;
		double unit = take_unit(&text);

		if (!good || (i + 1 < taps->count ? !take_word(&text, "/") : *text))
			return model_refuse(
				spec,
				"give %u delay%s from 0 up, in samples, ns or us, as in delays=0/1.5/200ns",
				taps->count, plural(taps->count));
		if (unit && !rate)
			return refuse_times(spec);
		taps->delays[i] *= unit ? unit * rate : 1;
	}
	return 0;
}

static int parse_tdl(const struct model_spec *spec, int kind, double rate, struct taps *taps)
{
	const char *text = spec->values[SPREAD] ?: NOMINAL_SPREAD;
	double spread = 0;
	int ret;

	if (take_number(&text, &spread))
		spread *= take_unit(&text) ?: 1;
	if (!take_end(&text) || !(spread > 0 && spread < MAX_SPREAD))
		return model_refuse(
			spec,
			"spread is a time above 0 and under %gus; give it in ns or us, as in spread=" NOMINAL_SPREAD,
			MAX_SPREAD * 1e6);
	if (!rate)
		return refuse_times(spec);
	ret = parse_gains(spec, usual[kind].gains, true, taps);
	ret = ret ?: parse_delays(spec, usual[kind].delays, rate, taps);
	for (uint32_t i = 0; i < taps->count; i++)
		taps->delays[i] *= spread * rate;
	return ret;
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
	if (kind >= TDL_A)
		return parse_tdl(spec, kind, rate, taps);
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
