// SPDX-License-Identifier: MIT
/* The keys of the profile text. A key is one row of the table at the end. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "datapath/modem.h"
#include "complex_text.h"
#include "params.h"

#define MAX_SYMBOL_BITS 16
#define PI2_BPSK \
	(MAX_SYMBOL_BITS + 1) /* its place among the names, which otherwise go by their bits */
#define MAX_CARRIER 1e12

#define FIELD(member) .offset = offsetof(struct params, member)
#define field_of(type, key, params) ((type *)((char *)(params) + (key)->offset))

/* Start the key's part of the canonical text. */
static void print_key(const struct key *key, FILE *out)
{
	fprintf(out, "%s%s=", ftell(out) ? " " : "", key->name);
}

static int parse_count(const struct key *key, struct params *params, const char *text,
		       struct crest_error *error)
{
	int64_t value;
	int ret = scan_integer(key->name, text, key->min, INT32_MAX, &value, error);

	if (!ret)
		*field_of(uint32_t, key, params) = value;
	return ret;
}

static void print_count(const struct key *key, const struct params *params, FILE *out)
{
	uint32_t value = *field_of(const uint32_t, key, params);

	if (value) {
		print_key(key, out);
		fprintf(out, "%u", value);
	}
}

static int parse_choice(const struct key *key, struct params *params, const char *text,
			struct crest_error *error)
{
	int index = scan_name(key->name, text, key->names, key->set, error);

	if (index < 0)
		return index;
	*field_of(uint8_t, key, params) = index;
	return 0;
}

static void print_choice(const struct key *key, const struct params *params, FILE *out)
{
	print_key(key, out);
	fputs(key->names(key->set, *field_of(const uint8_t, key, params)), out);
}

/* The flag is set only where it is needed, since a card of an earlier release refuses it. */
static int parse_fft(const struct key *key, struct params *params, const char *text,
		     struct crest_error *error)
{
	int ret = parse_count(key, params, text, error);

	if (!ret)
		params->desc.flags |= dp_flags_for_fft(params->desc.fft);
	return ret;
}

static int parse_used(const struct key *key, struct params *params, const char *text,
		      struct crest_error *error)
{
	uint32_t fft = params->desc.fft, used;
	int ret = parse_count(key, params, text, error);

	/* The plan refuses a grid of another size, with the better message. */
	if (ret || fft > CREST_MAX_FFT)
		return ret;
	used = params->used;
	if (used >= fft)
		return refuse(error,
			      "used=%u: fft=%u has only %u tones beside DC; use fewer, a larger "
			      "fft, or leave used out to fill the grid",
			      used, fft, fft - 1);

	params->tones.at = malloc(used * sizeof(*params->tones.at));
	if (!params->tones.at)
		return fail_memory(error);
	for (int32_t tone = -(int32_t)(used / 2); params->tones.count < used; tone++)
		if (tone)
			params->tones.at[params->tones.count++] = tone;
	return 0;
}

static int parse_tones(const struct key *key, struct params *params, const char *text,
		       struct crest_error *error)
{
	int ret;

	if (params->used)
		return refuse(error, "used=%u and tones=" QUOTED " both name the tones; keep one",
			      params->used, text);
	ret = scan_list(key->name, text, &tone_syntax, &params->tones, error);
	if (!ret && !params->tones.count)
		return refuse(error, "tones= leaves no data tone; use %s", tone_syntax.example);
	return ret;
}

static void print_tones(const struct key *key, const struct params *params, FILE *out)
{
	if (params->tones.count && !params->used) {
		print_key(key, out);
		print_list(out, &params->tones, ',', true);
	}
}

static int parse_polarity(const struct key *key, struct params *params, const char *text,
			  struct crest_error *error)
{
	static const struct list_syntax syntax = { "signs, as in 1,1,-1", -INT32_MAX,
						   CREST_MAX_CYCLE, false };

	return scan_list(key->name, text, &syntax, &params->polarity, error);
}

static int parse_prefixes(const struct key *key, struct params *params, const char *text,
			  struct crest_error *error)
{
	static const struct list_syntax syntax = { "lengths from 0 up, as in 16 or 160,144,144", 0,
						   CREST_MAX_CYCLE, false };
	const char *rest = text;

	/* No prefix has one spelling, so that the canonical text gives itself again. */
	return scan_list(key->name, take_end(&rest) ? key->fallback : text, &syntax,
			 &params->prefixes, error);
}

static void print_cycle(const struct key *key, const struct params *params, FILE *out)
{
	const struct list *list = field_of(const struct list, key, params);

	if (list->count) {
		print_key(key, out);
		print_list(out, list, ',', false);
	}
}

static bool take_pilot(const char **text, struct crest_pilot *pilot)
{
	double re, im;
	int64_t tone;

	if (!take_integer(text, &tone) || tone != (int32_t)tone || !take_word(text, "=") ||
	    !take_complex(text, &re, &im))
		return false;
	pilot->tone = tone;
	pilot->re = re;
	pilot->im = im;
	return take_end(text) || (take_word(text, ",") && !take_end(text));
}

static int parse_pilots(const struct key *key, struct params *params, const char *text,
			struct crest_error *error)
{
	const char *rest = text;

	params->pilots = malloc(CREST_MAX_FFT * sizeof(*params->pilots));
	if (!params->pilots)
		return fail_memory(error);
	while (!take_end(&rest)) {
		const char *item = rest;

		if (params->pilot_count == CREST_MAX_FFT)
			return refuse(error, "%s=" QUOTED ": too long; list at most %u", key->name,
				      text, CREST_MAX_FFT);
		if (!take_pilot(&rest, &params->pilots[params->pilot_count++]))
			return refuse(error,
				      "%s=" QUOTED ": cannot read '%.20s'; use TONE=VALUE, as in "
				      "-7=1,7=-1,21=0.7+0.7j",
				      key->name, text, item);
	}
	return 0;
}

static void print_pilots(const struct key *key, const struct params *params, FILE *out)
{
	if (params->pilot_count)
		print_key(key, out);
	for (uint32_t i = 0; i < params->pilot_count; i++) {
		const struct crest_pilot *pilot = &params->pilots[i];

		fprintf(out, "%s%d=", i ? "," : "", pilot->tone);
		print_number(out, pilot->re, false);
		if (pilot->im != 0 || signbit(pilot->im)) {
			fputc(signbit(pilot->im) ? '-' : '+', out);
			print_number(out, fabsf(pilot->im), false);
			fputc('j', out);
		}
	}
}

static int parse_flag(const struct key *key, struct params *params, const char *text,
		      struct crest_error *error)
{
	static const char *const off_on[] = { "off", "on", "0", "1", "false", "true", NULL };
	int index = scan_name(key->name, text, name_in_array, off_on, error);

	if (index < 0)
		return index;
	if (index % 2)
		params->desc.flags |= key->flag;
	return 0;
}

static void print_flag(const struct key *key, const struct params *params, FILE *out)
{
	if (params->desc.flags & key->flag) {
		print_key(key, out);
		fputs("on", out);
	}
}

static bool read_seed(const char *text, uint64_t *seed)
{
	if (strncasecmp(text, "0x", 2))
		return read_count(text, seed);
	*seed = strtoull(text, NULL, 16);
	return text[2] && !text[2 + strspn(text + 2, "0123456789abcdefABCDEF")];
}

static int parse_scramble(const struct key *key, struct params *params, const char *text,
			  struct crest_error *error)
{
	uint64_t seed;

	if (!strcasecmp(text, key->fallback))
		return 0;
	if (!read_seed(text, &seed) || seed > CREST_MAX_SCRAMBLE)
		return refuse(error,
			      "%s=" QUOTED ": use a seed from 0 to %u, as in 1 or 0x5d, or off",
			      key->name, text, CREST_MAX_SCRAMBLE);
	params->desc.flags |= CREST_PROFILE_SCRAMBLE;
	params->desc.scramble = seed;
	return 0;
}

static void print_scramble(const struct key *key, const struct params *params, FILE *out)
{
	if (params->desc.flags & CREST_PROFILE_SCRAMBLE) {
		print_key(key, out);
		fprintf(out, "%u", params->desc.scramble);
	}
}

static int parse_scheme(const struct key *key __attribute__((unused)), struct params *params,
			const char *text, struct crest_error *error)
{
	return spec_parse(params, text, error);
}

static void print_scheme(const struct key *key, const struct params *params, FILE *out)
{
	print_key(key, out);
	spec_print(out, params);
}

static int parse_cfr(const struct key *key __attribute__((unused)), struct params *params,
		     const char *text, struct crest_error *error)
{
	return cfr_parse(params, text, error);
}

static void print_cfr(const struct key *key, const struct params *params, FILE *out)
{
	if (params->desc.cfr.given) {
		print_key(key, out);
		cfr_print(out, params);
	}
}

static int parse_classes(const struct key *key, struct params *params, const char *text,
			 struct crest_error *error)
{
	const char *rest = text;

	while (!take_end(&rest)) {
		double percent = INFINITY;

		if (params->class_count == CREST_MAX_CLASSES)
			return refuse(error, "%s=" QUOTED ": too long; list at most %u", key->name,
				      text, CREST_MAX_CLASSES);
		if ((params->class_count && !take_word(&rest, ",")) ||
		    (!take_word(&rest, "inf") && !take_number(&rest, &percent)) || percent < 0 ||
		    (percent > 100 && isfinite(percent)))
			return refuse(error,
				      "%s=" QUOTED
				      ": use from 0 to 100 percent or inf, as in 3.5,8,0,inf",
				      key->name, text);
		params->classes[params->class_count++] = percent;
	}
	return 0;
}

static void print_classes(const struct key *key, const struct params *params, FILE *out)
{
	for (uint32_t i = 0; i < params->class_count; i++) {
		if (i)
			fputc(',', out);
		else
			print_key(key, out);
		print_number(out, params->classes[i], false);
	}
}

static void print_standard(const struct key *key, const struct params *params, FILE *out)
{
	if (params->standard != STANDARD_3GPP)
		print_choice(key, params, out);
}

static int parse_gain(const struct key *key, struct params *params, const char *text,
		      struct crest_error *error)
{
	double gain;

	if (read_decibels(text, &gain)) {
		params->desc.gain_db = gain;
		return 0;
	}
	if (!strcasecmp(text, "auto"))
		return refuse(error,
			      "gain=auto: only `crest tx` sees a whole stream; use decibels, such "
			      "as those that it reported");
	return refuse(error, "%s=" QUOTED ": use decibels, as in -6 or -12.5", key->name, text);
}

static void print_gain(const struct key *key, const struct params *params, FILE *out)
{
	print_key(key, out);
	print_number(out, params->desc.gain_db, false);
}

static int parse_hertz(const struct key *key, struct params *params, const char *text,
		       struct crest_error *error)
{
	double *hertz = field_of(double, key, params);

	if (read_hertz(text, hertz) && *hertz > 0)
		return 0;
	return refuse(error, "%s=" QUOTED ": use hertz, above 0, as in 20e6 or 30.72M", key->name,
		      text);
}

static bool is_whole_hertz(double hertz)
{
	return hertz >= 0 && hertz <= MAX_CARRIER && hertz == floor(hertz);
}

static int parse_carrier(const struct key *key, struct params *params, const char *text,
			 struct crest_error *error)
{
	if (!read_hertz(text, &params->carrier) || !is_whole_hertz(params->carrier))
		return refuse(error,
			      "%s=" QUOTED ": use whole hertz, from 0 to 1000G, as in 3.5G or "
			      "3610.56e6",
			      key->name, text);
	params->desc.carrier_hz = params->carrier;
	/* The plan refuses a carrier without a rate. */
	if (params->desc.carrier_hz && is_whole_hertz(params->rate))
		params->desc.rate_hz = params->rate;
	return 0;
}

static void print_hertz(const struct key *key, const struct params *params, FILE *out)
{
	double hertz = *field_of(const double, key, params);

	if (hertz > 0) {
		print_key(key, out);
		print_number(out, hertz, true);
	}
}

static const char *modulation_name(const void *set __attribute__((unused)), unsigned int index)
{
	if (index == PI2_BPSK)
		return DP_PI2_BPSK;
	return index > PI2_BPSK ? NULL : dp_modulation_name(index) ?: "";
}

static int parse_modulation(const struct key *key, struct params *params, const char *text,
			    struct crest_error *error)
{
	int index = scan_name(key->name, text, key->names, key->set, error);

	if (index < 0)
		return index;
	params->desc.symbol_bits = index == PI2_BPSK ? 1 : index;
	if (index == PI2_BPSK)
		params->desc.flags |= CREST_PROFILE_PI2;
	return 0;
}

static void print_modulation(const struct key *key, const struct params *params, FILE *out)
{
	print_key(key, out);
	fputs(dp_modulation_of(&params->desc), out);
}

static const char *const mappings[] = {
	[CREST_MAPPING_3GPP] = "3gpp",
	[CREST_MAPPING_WIFI] = "wifi",
	NULL,
};

static const char *const standards[] = {
	[STANDARD_3GPP] = "3gpp",
	[STANDARD_WIFI] = "wifi",
	[STANDARD_WIMAX] = "wimax",
	NULL,
};

static const char *const formats[] = {
	[CREST_FORMAT_BITS] = "bits",
	[CREST_FORMAT_CF32] = "cf32",
	[CREST_FORMAT_CI16] = "ci16",
	[CREST_FORMAT_CI8] = "ci8",
	NULL,
};

const char *format_name(enum crest_format format)
{
	return formats[format];
}

static const char *input_name(const void *set __attribute__((unused)), unsigned int format)
{
	return format <= CREST_FORMAT_CF32 ? formats[format] : NULL;
}

static const char *output_name(const void *set __attribute__((unused)), unsigned int format)
{
	return format == CREST_FORMAT_BITS ? "" : formats[format];
}

#define CUSTOM(parser, printer) .parse = parser, .print = printer
#define COUNT(member, least) CUSTOM(parse_count, print_count), FIELD(member), .min = least
#define FLAG(bit) CUSTOM(parse_flag, print_flag), .flag = bit
#define CHOICE(member, fn) CUSTOM(parse_choice, print_choice), FIELD(member), .names = fn

static const struct key keys[] = {
	{ "preset", "NAME", NULL,
	  .help = "a standard's grid, from `crest presets`; other keys override it" },
	{ "fft", "N", "64", "tones of the grid: from 8 to 65536; sizes 2^a 3^b 5^c are fastest",
	  CUSTOM(parse_fft, print_count), FIELD(desc.fft), .min = CREST_MIN_FFT },
	{ "used", "K", NULL, "use K tones, ascending around an empty DC",
	  CUSTOM(parse_used, print_count), FIELD(used), .min = 1 },
	{ "tones", "LIST", NULL, "data tones in the order filled: -26..-1,1..26 or 0..60:4",
	  CUSTOM(parse_tones, print_tones) },
	{ "pilots", "TONE=VALUE,...", NULL, "fixed values on tones, which then carry no data",
	  CUSTOM(parse_pilots, print_pilots) },
	{ "polarity", "LIST", NULL, "signs that multiply the pilots, one a block, cycling",
	  CUSTOM(parse_polarity, print_cycle), FIELD(polarity) },
	{ "cp", "LIST", "0", "cyclic prefix at the base rate; a list cycles from block to block",
	  CUSTOM(parse_prefixes, print_cycle), FIELD(prefixes) },
	{ "mod", NULL, "qpsk", "modulation", CUSTOM(parse_modulation, print_modulation),
	  .names = modulation_name },
	{ "mapping", NULL, "3gpp", "Gray code of TS 38.211 or of IEEE 802.11",
	  CHOICE(desc.mapping, name_in_array), .set = mappings },
	{ "scramble", "SEED", "off",
	  "XOR the bits with a Gold sequence, so that any data peaks as random data does",
	  CUSTOM(parse_scramble, print_scramble) },
	{ "repeat", "D", "1", "send the symbols D times, on consecutive clusters of data tones",
	  COUNT(desc.repeat, 1) },
	{ "real", "", "off", "mirror tones 1 to N/2-1, for a real signal (DMT)",
	  FLAG(CREST_PROFILE_REAL) },
	{ "half-shift", "", "off", "move every tone up by half a spacing, as LTE's uplink does",
	  FLAG(CREST_PROFILE_HALF_SHIFT) },
	{ "oversample", "L", "1", "output samples for each sample at the base rate",
	  COUNT(desc.oversample, 1) },
	{ "peak-oversample", "L", NULL,
	  "grid on which peaks are judged; by default the least multiple of L from 4 up",
	  COUNT(desc.peak_oversample, 1) },
	{ "scheme", "SPEC", "ofdm", "how to lower the peak: a name and options, as in pts,v=4,w=4",
	  CUSTOM(parse_scheme, print_scheme) },
	{ "cfr", "target=DB[,evm=PERCENT][,power=DB][,rounds=N]", NULL,
	  "after the scheme, add the least error that brings each peak down to the target",
	  CUSTOM(parse_cfr, print_cfr) },
	{ "evm-standard", NULL, "3gpp", "whose limit for mod holds where cfr has no evm",
	  CUSTOM(parse_choice, print_standard), FIELD(standard), .names = name_in_array,
	  .set = standards },
	{ "evm-classes", "PERCENT,...", NULL,
	  "limits for cfr, among which a job's mask picks; tx makes both of --evm-map",
	  CUSTOM(parse_classes, print_classes) },
	{ "window", "R", "0", "cross-fade between blocks, in samples at the base rate",
	  COUNT(desc.window, 0) },
	{ "gain", "DB", NULL, "applied last; by default 0, or -15 for integer samples",
	  CUSTOM(parse_gain, print_gain) },
	{ "rate", "HZ", NULL, "base sample rate, for metadata, spectra and channels",
	  CUSTOM(parse_hertz, print_hertz), FIELD(rate) },
	{ "bandwidth", "HZ", NULL, "the channel's width, which places its neighbours for the ACLR",
	  CUSTOM(parse_hertz, print_hertz), FIELD(bandwidth) },
	{ "carrier", "HZ", NULL, "compensate each block's phase for this carrier, as NR does",
	  CUSTOM(parse_carrier, print_hertz), FIELD(carrier) },
	{ "input", NULL, "bits", "what a job's input holds: bits or symbols",
	  CHOICE(desc.input_format, input_name) },
	{ "output", NULL, "cf32", "format of the samples",
	  CHOICE(desc.output_format, output_name) },
	{ 0 },
};

_Static_assert(ARRAY_SIZE(keys) <= MAX_KEYS, "raise MAX_KEYS");

const struct key *key_at(unsigned int index)
{
	return index + 1 < ARRAY_SIZE(keys) ? &keys[index] : NULL;
}

int key_describe(const struct key *key, struct crest_setting *setting)
{
	if (!key)
		return -ENOENT;
	*setting = (struct crest_setting){ .name = key->name, .help = key->help };
	if (key->value)
		snprintf(setting->value, sizeof(setting->value), "%s", key->value);
	else
		names_join(setting->value, sizeof(setting->value), "|", key->names, key->set);
	snprintf(setting->fallback, sizeof(setting->fallback), "%s", key->fallback ?: "");
	return 0;
}

int crest_key_describe(unsigned int index, struct crest_setting *setting)
{
	return key_describe(key_at(index), setting);
}
