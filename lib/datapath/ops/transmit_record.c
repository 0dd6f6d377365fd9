// SPDX-License-Identifier: MIT
/* Reading a struct crest_profile_desc, which may hold anything: its fields, tables and options. */
#include <inttypes.h>
#include <math.h>

#include "datapath/schemes/registry.h"
#include "transmit.h"

#define ALL_FLAGS                                                            \
	(CREST_PROFILE_REAL | CREST_PROFILE_HALF_SHIFT | CREST_PROFILE_PI2 | \
	 CREST_PROFILE_ANY_FFT | CREST_PROFILE_SCRAMBLE)
#define MAX_GAIN_DB 200
#define DEFAULT_PEAK_OVERSAMPLE 4

#define unsupported(plan, ...) dp_fail((plan)->arena->error, CREST_STATUS_UNSUPPORTED, __VA_ARGS__)

static bool read_fixed(struct dp_ofdm *plan)
{
	struct crest_profile_desc *desc = &plan->desc;

	if (!dp_record_fixed(plan->record, desc, CREST_MIN_PROFILE_SIZE, sizeof(*desc),
			     plan->arena->error))
		return false;
	if (desc->flags & ~ALL_FLAGS)
		return unsupported(plan, "flags=%#x: use only CREST_PROFILE_* bits", desc->flags);
	return true;
}

static bool check_tables(struct dp_ofdm *plan)
{
	const struct crest_profile_desc *desc = &plan->desc;
	const struct {
		const char *name;
		struct crest_table table;
		uint32_t entry_size, most;
	} tables[] = {
		{ "tones", desc->tones, sizeof(int32_t), CREST_MAX_FFT },
		{ "pilots", desc->pilots, sizeof(struct crest_pilot), CREST_MAX_FFT },
		{ "polarity", desc->polarity, sizeof(int32_t), CREST_MAX_CYCLE },
		{ "cp", desc->prefixes, sizeof(uint32_t), CREST_MAX_CYCLE },
		{ "scheme_tones", desc->scheme_tones, sizeof(int32_t), CREST_MAX_FFT },
		{ "evm-classes", desc->evm_classes, sizeof(float), CREST_MAX_CLASSES },
	};

	for (size_t i = 0; i < DP_COUNT(tables); i++)
		if (!dp_record_table(plan->record, tables[i].name, tables[i].table,
				     tables[i].entry_size, tables[i].most, plan->arena->error))
			return false;
	return true;
}

uint32_t dp_flags_for_fft(uint32_t fft)
{
	return dp_fft_is_fast(fft) ? 0 : CREST_PROFILE_ANY_FFT;
}

static bool check_size(struct dp_ofdm *plan)
{
	uint32_t fft = plan->desc.fft;

	if (fft < CREST_MIN_FFT || fft > CREST_MAX_FFT)
		return dp_refuse(plan, "fft=%u: use from %u to %u", fft, CREST_MIN_FFT,
				 CREST_MAX_FFT);
	if (dp_flags_for_fft(fft) & ~plan->desc.flags)
		return dp_refuse(
			plan, "fft=%u has a prime factor over 5; set CREST_PROFILE_ANY_FFT", fft);
	return true;
}

static bool check_oversampling(struct dp_ofdm *plan, const char *name, uint32_t value)
{
	if (value < 1 || value > CREST_MAX_OVERSAMPLE)
		return dp_refuse(plan, "%s=%u: use from 1 to %u", name, value,
				 CREST_MAX_OVERSAMPLE);
	return true;
}

static bool check_fields(struct dp_ofdm *plan)
{
	struct crest_profile_desc *desc = &plan->desc;

	if (!check_size(plan) || !check_oversampling(plan, "oversample", desc->oversample))
		return false;
	if (!desc->peak_oversample)
		desc->peak_oversample = dp_round_up(DEFAULT_PEAK_OVERSAMPLE, desc->oversample);
	if (!check_oversampling(plan, "peak-oversample", desc->peak_oversample))
		return false;
	if (!desc->repeat)
		return dp_refuse(plan, "repeat=0: use 1 or more");
	if (!(fabsf(desc->gain_db) <= MAX_GAIN_DB))
		return dp_refuse(plan, "gain=%g: use from -%u to %u dB", desc->gain_db, MAX_GAIN_DB,
				 MAX_GAIN_DB);
	if (!dp_modulation_name(desc->symbol_bits))
		return unsupported(plan, "symbol_bits=%u: use 1, 2, 4, 6, 8, 10 or 12",
				   desc->symbol_bits);
	if (desc->flags & CREST_PROFILE_PI2 && desc->symbol_bits != 1)
		return dp_refuse(plan, "symbol_bits=%u: CREST_PROFILE_PI2 is for BPSK; use 1",
				 desc->symbol_bits);
	if (desc->mapping > CREST_MAPPING_WIFI)
		return unsupported(plan, "mapping=%u: use 3gpp or wifi", desc->mapping);
	if (desc->input_format > CREST_FORMAT_CF32)
		return unsupported(plan, "input=%u: use bits or cf32", desc->input_format);
	if (desc->output_format == CREST_FORMAT_BITS || desc->output_format > CREST_FORMAT_CI8)
		return unsupported(plan, "output=%u: use cf32, ci16 or ci8", desc->output_format);
	plan->scheme = dp_scheme(desc->scheme);
	if (!plan->scheme)
		return unsupported(plan, "scheme=%u: use one that `crest schemes` lists",
				   desc->scheme);
	return true;
}

static bool check_scrambling(struct dp_ofdm *plan)
{
	const struct crest_profile_desc *desc = &plan->desc;

	if (!(desc->flags & CREST_PROFILE_SCRAMBLE))
		return !desc->scramble ||
		       dp_refuse(plan, "scramble=%u: set CREST_PROFILE_SCRAMBLE, or use 0",
				 desc->scramble);
	if (desc->scramble > CREST_MAX_SCRAMBLE)
		return dp_refuse(plan, "scramble=%u: use from 0 to %u", desc->scramble,
				 CREST_MAX_SCRAMBLE);
	if (desc->input_format != CREST_FORMAT_BITS)
		return dp_refuse(
			plan,
			"scramble=%u works on bits, but the payload is symbols; leave it out, or use scramble=off",
			desc->scramble);
	return true;
}

static bool check_option(struct dp_ofdm *plan, const char *scheme, const struct dp_option *option,
			 int64_t value)
{
	const double unit = CREST_OPTION_UNIT;
	int64_t names = 0;

	switch (option->kind) {
	case DP_OPTION_INTEGER:
		return (value >= option->min && value <= option->max) ||
		       dp_refuse(plan, "%s,%s=%" PRId64 ": use from %" PRId64 " to %" PRId64,
				 scheme, option->name, value, option->min, option->max);
	case DP_OPTION_NUMBER:
		return (value >= option->min && value <= option->max) ||
		       dp_refuse(plan, "%s,%s=%g: use from %g to %g", scheme, option->name,
				 value / unit, option->min / unit, option->max / unit);
	case DP_OPTION_NAME:
		while (option->names[names])
			names++;
		return (value >= 0 && value < names) ||
		       unsupported(plan, "%s,%s=%" PRId64 ": use a name's number, under %" PRId64,
				   scheme, option->name, value, names);
	default:
		return (!value && plan->desc.scheme_tones.count) ||
		       dp_refuse(plan, "%s,%s names no tone; list some, as in %s=-20/5", scheme,
				 option->name, option->name);
	}
}

static bool check_options(struct dp_ofdm *plan, const struct dp_scheme_info *info,
			  const struct crest_options *options)
{
	if (options->given >> info->option_count)
		return unsupported(plan, "options.given=%#llx: %s has %u options",
				   (unsigned long long)options->given, info->name,
				   info->option_count);
	for (unsigned int i = 0; i < CREST_MAX_OPTIONS; i++) {
		if (options->given >> i & 1) {
			if (!check_option(plan, info->name, &info->options[i], options->value[i]))
				return false;
		} else if (options->value[i]) {
			return dp_refuse(plan, "options.value[%u] is not marked as given; zero it",
					 i);
		}
	}
	return true;
}

bool dp_transmit_read(struct dp_ofdm *plan)
{
	return read_fixed(plan) && check_tables(plan) && check_fields(plan) &&
	       check_scrambling(plan) &&
	       check_options(plan, &plan->scheme->info, &plan->desc.options) &&
	       check_options(plan, dp_cfr_info(), &plan->desc.cfr) &&
	       (!plan->desc.scheme_tones.count || dp_option_given(plan, "at") ||
		dp_refuse(plan, "scheme_tones: no option takes them; leave them out"));
}
