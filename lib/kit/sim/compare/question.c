// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "comparison.h"
#include "kit/formats/format.h"
#include "datapath/fft/transform.h"
#include "kit/profiles.h"
#include "text/scan.h"

#define BASELINE "ofdm"
#define CFR_SUFFIX "+cfr"
#define BINS_PER_TONE 4
#define USUAL_RESERVED 16 /* tones of tr */
#define QUICK_ACE "ace,rounds=20"
#define MAX_SNR_DB 200
#define PREFIXES_SEEN 4096 /* all that a list holds */

const char *const equaliser_names[] = { [ZERO_FORCING] = "zf", [MMSE] = "mmse", NULL };

/* Where a scheme's defaults do not fit a small grid. */
static const char *const smaller[] = { "lcpts,rest=2", "spr,p=2", "pts,v=2" };

static int parse_snrs(struct comparison *comparison, const char *flag, const char *list)
{
	const char *text = list;

	do {
		double first, last, step = 1;
		bool good = take_number(&text, &first);

		last = first;
		if (good && take_word(&text, ".."))
			good = take_number(&text, &last) &&
			       (!take_word(&text, ":") || take_number(&text, &step));
		if (!good || (!take_end(&text) && *text != ',') || step <= 0 || last < first ||
		    first < -MAX_SNR_DB || last > MAX_SNR_DB)
			return kit_refuse(
				"%s %s: list decibels from -%d to %d, as in 4,6.8,10 or 0..20:2 (first..last:step)",
				flag, list, MAX_SNR_DB, MAX_SNR_DB);
		for (unsigned int i = 0; i <= (last - first) / step + 1e-9; i++) {
			if (comparison->snr_count == MAX_SNRS)
				return kit_refuse("%s %s: too many points; use at most %d", flag,
						  list, MAX_SNRS);
			comparison->snrs[comparison->snr_count++] = first + i * step;
		}
	} while (*text++);
	return 0;
}

/* The grid with @scheme, if that fits it. */
static const struct crest_shape *try_scheme(struct comparison *comparison, const char *scheme)
{
	struct crest_profile *profile;
	char *text;
	int ret;

	if (asprintf(&text, "%s scheme=%s", comparison->grid->text, scheme) < 0)
		return NULL;
	ret = crest_profile_new(&profile, comparison->engine, text, NULL);
	free(text);
	return ret ? NULL : crest_profile_shape(profile);
}

static const struct crest_shape *usual_form(struct comparison *comparison, const char *name)
{
	uint32_t tones = comparison->grid->data_tones, k = MAX(tones / 4, 1);
	const struct crest_shape *shape;
	size_t length = strlen(name);
	char spec[32];

	if (!strcmp(name, "twostage") && comparison->grid->repeat == 1)
		return NULL;
	if (!strcmp(name, "ace"))
		return try_scheme(comparison, QUICK_ACE);
	if (!strcmp(name, "tpfdm")) {
		while (tones % k)
			k--;
		snprintf(spec, sizeof(spec), "tpfdm,k=%u", k > 1 ? k : tones);
		return try_scheme(comparison, spec);
	}
	if (!strcmp(name, "tr") && k < USUAL_RESERVED) {
		/* A power of two, up to a quarter of the tones. */
		while (k & (k - 1))
			k--;
		snprintf(spec, sizeof(spec), "tr,r=%u", MAX(k, 2));
		return try_scheme(comparison, spec);
	}
	shape = try_scheme(comparison, name);
	for (size_t i = 0; !shape && i < ARRAY_SIZE(smaller); i++)
		if (!strncmp(smaller[i], name, length) && smaller[i][length] == ',')
			shape = try_scheme(comparison, smaller[i]);
	return shape;
}

/* The others take tones from the grid, or must know the constellation. */
static bool takes_any_symbols(const struct comparison *comparison, const struct crest_shape *shape)
{
	return shape->symbols == comparison->grid->symbols && !scheme_is(shape, "spr") &&
	       !scheme_is(shape, "ti") && !scheme_is(shape, "ace");
}

static void choose_schemes(struct comparison *comparison)
{
	struct question *question = &comparison->question;
	struct crest_scheme scheme;

	for (unsigned int i = 0; i < MAX_SCHEMES && !crest_scheme_describe(i, &scheme); i++) {
		const struct crest_shape *shape = usual_form(comparison, scheme.name);

		if (shape && (!comparison->symbols || takes_any_symbols(comparison, shape)))
			question->schemes[question->scheme_count++] = shape->scheme;
	}
	if (!comparison->grid->tone_offset)
		question->schemes[question->scheme_count++] = "clip";
	question->schemes[question->scheme_count++] = "mulaw";
}

/* The mean power of the samples: that of a full grid, or of the user's symbols. */
static int power_of_run(const struct comparison *comparison, const struct crest_profile *profile,
			double *power_db)
{
	size_t size = comparison->question.blocks * comparison->grid->symbols * COMPLEX_SIZE;
	struct crest_error error;

	*power_db = 10 * log10(crest_profile_shape(profile)->nominal_power);
	if (comparison->symbols &&
	    crest_profile_power(profile, comparison->symbols, size, NULL, power_db, &error))
		return kit_fail("--input: %s", error.message);
	return 0;
}

/* What tx would measure of the user's symbols, or refuse. */
static int fit_to_symbols(struct comparison *comparison, struct crest_profile **profile,
			  const char *spec)
{
	const struct crest_shape *shape = crest_profile_shape(*profile);
	double power_db;

	if (shape->symbols != comparison->grid->symbols)
		return kit_refuse(
			"'%s' takes %u symbols a block, and --input has %u; send a grid without its tones through `crest tx`",
			spec, shape->symbols, comparison->grid->symbols);
	if (scheme_is(shape, "ace") && !comparison->names_mod)
		return kit_refuse("'%s' must know the constellation of --input; give its --mod",
				  spec);
	if (*shape->cfr && !comparison->names_mod && !strstr(shape->cfr, "evm="))
		return kit_refuse(
			"'%s': cfr on symbols has no limit for its error; add evm=PERCENT to it, or give their --mod",
			spec);
	if (!cfr_lacks_power(shape))
		return 0;
	return power_of_run(comparison, *profile, &power_db) ?:
		       kit_set_power(profile, comparison->engine, power_db);
}

/* The one place where a spec becomes keys of the profile. Without a suffix, it gets @cfr. */
static int add_entry(struct comparison *comparison, const char *spec, const char *cfr)
{
	const struct crest_shape *grid = comparison->grid;
	struct entry *entry = &comparison->entries[comparison->entry_count++];
	uint32_t oversample = MAX(grid->oversample, grid->peak_oversample);
	const char *suffix = strcasestr(spec, CFR_SUFFIX);
	double power_db;
	struct crest_profile *profile = NULL;
	int ret;

	if (!*spec || strchr(spec, '"'))
		return kit_refuse("'%s' is not a scheme: `crest schemes` lists them", spec);
	ret = distorter_parse(&entry->distorter, spec);
	if (ret)
		return ret;
	if (entry->distorter.kind) {
		spec = BASELINE;
		cfr = "";
	} else if (suffix) {
		cfr = suffix + strlen(CFR_SUFFIX);
		if (cfr[0] != ',' || !cfr[1])
			return kit_refuse("'%s': give cfr its options, as in ofdm+cfr,target=7",
					  spec);
		cfr++;
	}
	ret = kit_profile(&profile, comparison->engine,
			  "%s scheme=\"%.*s\" cfr=\"%s\" oversample=%u peak-oversample=%u gain=0",
			  grid->text, (int)(suffix ? suffix - spec : INT_MAX), spec, cfr,
			  oversample, grid->peak_oversample);
	if (!ret && comparison->symbols)
		ret = fit_to_symbols(comparison, &profile, spec);
	if (!ret && entry->distorter.kind)
		ret = power_of_run(comparison, profile, &power_db) ?:
			      distorter_fit(&entry->distorter, crest_profile_shape(profile),
					    exp10(power_db / 10));
	if (ret)
		return ret;
	entry->shape = crest_profile_shape(profile);
	if (asprintf(&entry->spec, "%s%s%s",
		     entry->distorter.kind ? entry->distorter.spec : entry->shape->scheme,
		     *entry->shape->cfr ? CFR_SUFFIX "," : "", entry->shape->cfr) < 0) {
		entry->spec = NULL;
		return kit_fail_memory();
	}
	if (!comparison->baseline && !strcmp(entry->spec, BASELINE))
		comparison->baseline = entry;
	return tally_init(&entry->tally, comparison->question.reference,
			  MIN(BINS_PER_TONE * oversample * grid->fft, DP_MAX_TRANSFORM / 2));
}

/* The channel acts on each bin alone, which is exact only while the prefix holds every echo. */
static int check_prefix(const struct comparison *comparison, const struct crest_profile *profile)
{
	const struct crest_shape *grid = comparison->grid;
	double needed = ceil(comparison->channel.longest - 1e-9) + grid->window;
	uint64_t shortest = UINT64_MAX;

	for (uint64_t block = 0; block < PREFIXES_SEEN; block++)
		shortest = MIN(shortest, crest_profile_samples(profile, block, 1));
	shortest = shortest / grid->oversample - grid->fft;
	if (shortest >= needed)
		return 0;
	return kit_refuse(
		"--channel %.200s: its last tap comes %g samples late, past the prefix of %" PRIu64
		"%s; use --cp %.0f or more",
		comparison->question.channel, comparison->channel.longest, shortest,
		grid->window ? " less the window" : "", needed);
}

static int plan_errors(struct comparison *comparison, const struct crest_profile *profile)
{
	struct question *question = &comparison->question;
	const struct crest_shape *grid = comparison->grid;
	uint64_t most = INT64_MAX / grid->bits / grid->bits;
	int ret;

	if (question->snr && question->ebn0)
		return kit_refuse("--snr and --ebn0 both set the noise; keep one");
	if (!question->snr && !question->ebn0)
		return question->channel || question->equaliser ?
			       kit_refuse(
				       "--channel and --equaliser only change error rates; add --snr LIST or --ebn0 LIST") :
			       0;
	if (question->blocks > most)
		return kit_refuse("--blocks %" PRIu64
				  ": the errors' sums would overflow; use at most %" PRIu64,
				  question->blocks, most);
	question->channel = question->channel ?: "awgn";
	ret = parse_snrs(comparison, question->snr ? "--snr" : "--ebn0",
			 question->snr ?: question->ebn0);
	ret = ret   ?:
		      channel_init(&comparison->channel, question->channel, grid->fft,
				   grid->tone_offset, grid->rate);
	return ret ?: check_prefix(comparison, profile);
}

/* --scheme names one more, which a preset's scheme does not; --cfr is for every scheme. */
static int take_scheme_flags(struct comparison *comparison, const char **cfr)
{
	struct question *question = &comparison->question;
	struct crest_profile *profile = NULL;
	int ret = kit_profile(&profile, comparison->engine, "scheme=" BASELINE " %s",
			      question->profile ?: "");

	if (ret)
		return ret;
	*cfr = crest_profile_shape(profile)->cfr;
	if (!strcmp(crest_profile_shape(profile)->scheme, BASELINE))
		return 0;
	if (question->scheme_count == MAX_SCHEMES)
		return kit_refuse("too many schemes; compare at most %d at a time", MAX_SCHEMES);
	question->schemes[question->scheme_count++] = crest_profile_shape(profile)->scheme;
	return 0;
}

int compare_plan(struct comparison *comparison, const struct crest_comparing *asked)
{
	bool own = asked && file_is_given(&asked->input);
	struct question *question = &comparison->question;
	struct crest_profile *profile = NULL;
	int ret = kit_engine(&comparison->engine, CALLER_ENGINE);
	const char *cfr = "";

	ret = ret ?: take_scheme_flags(comparison, &cfr);
	ret = ret   ?:
		      kit_profile(&profile, comparison->engine,
				  "%s scheme=" BASELINE " cfr= carrier=0 input=%s output=cf32",
				  question->profile ?: "", own ? "cf32" : "bits");
	if (ret)
		return ret;
	comparison->grid = crest_profile_shape(profile);
	comparison->names_mod = strcasestr(question->profile ?: "", "mod=");
	ret = own ? compare_read_grid(comparison, asked) : 0;
	if (ret)
		return ret;
	question->profile = comparison->grid->text;
	if (!question->scheme_count)
		choose_schemes(comparison);
	for (unsigned int i = 0; !ret && i < question->scheme_count; i++)
		ret = add_entry(comparison, question->schemes[i], cfr);
	if (!ret && !comparison->baseline)
		ret = add_entry(comparison, BASELINE, "");
	if (!ret && question->amplifier)
		ret = amplifier_plan(&comparison->amplifier, question->amplifier,
				     (backoff_is_asked(question) ? AMPLIFIER_OPEN : 0) |
					     (comparison->source ? AMPLIFIER_HAS_TABLE : 0));
	ret = ret ?: backoff_plan(comparison);
	return ret ?: plan_errors(comparison, profile);
}

void compare_free(struct comparison *comparison)
{
	for (unsigned int i = 0; i < comparison->entry_count; i++) {
		tally_free(&comparison->entries[i].tally);
		free(comparison->entries[i].spec);
	}
	channel_free(&comparison->channel);
	crest_close(comparison->engine);
	free(comparison->symbols);
	json_decref(comparison->source);
	free(comparison);
}

void compare_band(const struct crest_shape *shape, int *low, int *high)
{
	int fft = shape->fft;

	*low = fft;
	*high = -fft;
	for (int bin = 0; bin < fft; bin++) {
		int tone = signed_tone(bin, fft);

		if (shape->tone_map[bin] != CREST_TONE_EMPTY) {
			*low = MIN(*low, tone);
			*high = MAX(*high, tone);
		}
	}
	if (shape->real)
		*low = -*high;
}

int compare_set_spacing(struct comparison *comparison, const char *text)
{
	const struct crest_shape *grid = comparison->grid;
	double tone = grid->rate ? grid->rate / grid->fft : 1, spacing;
	int low, high;

	if (!comparison->question.amplifier)
		return kit_refuse("--aclr-spacing needs an amplifier; add --amplifier SPEC");
	compare_band(grid, &low, &high);
	if (!read_hertz(text, &spacing) || spacing <= 0)
		return kit_refuse("--aclr-spacing %s: use %s", text,
				  grid->rate ? "hertz, as in 20e6 or 5M" : "a number of tones");
	if (spacing / tone < high - low + 1)
		return kit_refuse("--aclr-spacing %s: use at least the signal's width, %.10g %s",
				  text, (high - low + 1) * tone, grid->rate ? "Hz" : "tones");
	comparison->spacing = spacing / tone;
	return 0;
}

double compare_bit_db(const struct entry *entry)
{
	return 10 * log10((double)entry->shape->data_tones / entry->shape->bits);
}

double compare_snr_db(const struct comparison *comparison, const struct entry *entry,
		      unsigned int index)
{
	return comparison->snrs[index] - (comparison->question.ebn0 ? compare_bit_db(entry) : 0);
}
