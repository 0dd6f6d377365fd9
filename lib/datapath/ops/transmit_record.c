// SPDX-License-Identifier: MIT
/* Reading a profile's record, which may hold anything: its frame, its fields and its options. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "datapath/fft/fft.h"
#include "qam.h"
#include "scheme.h"

#define MAX_GAIN_DB 200
#define DEFAULT_PEAK_OVERSAMPLE 4

#define unsupported(plan, ...) dp_fail((plan)->error, CREST_STATUS_UNSUPPORTED, __VA_ARGS__)

static bool read_frame(struct dp_plan *plan, const char *record, size_t size)
{
	struct crest_profile_desc *desc = &plan->desc;

	if (size < CREST_MIN_PROFILE_SIZE || size > CREST_MAX_PROFILE_SIZE)
		return dp_refuse(plan, "size=%zu: a profile has from %u to %u bytes", size,
				 CREST_MIN_PROFILE_SIZE, CREST_MAX_PROFILE_SIZE);
	memcpy(desc, record, CREST_MIN_PROFILE_SIZE);
	if (desc->size != size)
		return dp_refuse(plan, "size=%u: use the %zu bytes that were given", desc->size,
				 size);
	if (desc->fixed_size < CREST_MIN_PROFILE_SIZE || desc->fixed_size > size)
		return dp_refuse(plan, "fixed_size=%u: use %zu", desc->fixed_size, sizeof(*desc));
	/* The fields that an older program lacks stay zero. */
	memcpy(desc, record, MIN(desc->fixed_size, sizeof(*desc)));
	for (size_t i = sizeof(*desc); i < desc->fixed_size; i++)
		if (record[i])
			return unsupported(plan, "byte %zu belongs to a later version; zero it", i);
	if (desc->reserved)
		return dp_refuse(plan, "reserved=%u: use 0", desc->reserved);
	if (desc->flags & ~CREST_PROFILE_REAL)
		return unsupported(plan, "flags=%#x: use CREST_PROFILE_REAL or 0", desc->flags);
	plan->record = record;
	return true;
}

static bool check_tables(struct dp_plan *plan)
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
	};

	for (size_t i = 0; i < DP_COUNT(tables); i++) {
		uint64_t offset = tables[i].table.offset, count = tables[i].table.count;

		if (count > tables[i].most)
			return dp_refuse(plan, "%s has %" PRIu64 " entries; use at most %u",
					 tables[i].name, count, tables[i].most);
		if (count && (offset % 4 || offset < desc->fixed_size ||
			      offset + count * tables[i].entry_size > desc->size))
			return dp_refuse(plan,
					 "%s has offset %" PRIu64 "; use a multiple of 4 that puts "
					 "it after the fixed part and inside the profile",
					 tables[i].name, offset);
	}
	return true;
}

void dp_record_entry(const struct dp_plan *plan, struct crest_table table, uint32_t index,
		     void *entry, size_t size)
{
	memcpy(entry, plan->record + table.offset + index * size, size);
}

static bool check_size(struct dp_plan *plan)
{
	uint32_t fft = plan->desc.fft, below = fft, above = fft;

	if (fft < CREST_MIN_FFT || fft > CREST_MAX_FFT)
		return dp_refuse(plan, "fft=%u: use a size 2^a 3^b 5^c from %u to %u", fft,
				 CREST_MIN_FFT, CREST_MAX_FFT);
	while (!dp_fft_fits(below))
		below--;
	while (!dp_fft_fits(above))
		above++;
	if (below != fft)
		return dp_refuse(plan, "fft=%u: use a size 2^a 3^b 5^c, such as %u or %u", fft,
				 below, above);
	return true;
}

static bool check_oversampling(struct dp_plan *plan, const char *name, uint32_t value)
{
	if (value < 1 || value > CREST_MAX_OVERSAMPLE)
		return dp_refuse(plan, "%s=%u: use from 1 to %u", name, value,
				 CREST_MAX_OVERSAMPLE);
	return true;
}

static bool check_fields(struct dp_plan *plan)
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
		return unsupported(plan, "symbol_bits=%u: use 1, 2, 4, 6, 8 or 10",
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

static bool check_option(struct dp_plan *plan, const char *scheme, const struct dp_option *option,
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

static bool check_options(struct dp_plan *plan, const struct dp_scheme_info *info,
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

bool dp_record_read(struct dp_plan *plan, const void *profile, size_t size)
{
	return read_frame(plan, profile, size) && check_tables(plan) && check_fields(plan) &&
	       check_options(plan, &plan->scheme->info, &plan->desc.options) &&
	       check_options(plan, dp_cfr_info(), &plan->desc.cfr) &&
	       (!plan->desc.scheme_tones.count || dp_option_given(plan, "at") ||
		dp_refuse(plan, "scheme_tones: no option takes them; leave them out"));
}

static int find_option(const struct dp_plan *plan, const char *name)
{
	for (unsigned int i = 0; i < plan->scheme->info.option_count; i++)
		if (!strcmp(plan->scheme->info.options[i].name, name))
			return i;
	return -1;
}

bool dp_option_given(const struct dp_plan *plan, const char *name)
{
	int i = find_option(plan, name);

	return i >= 0 && plan->desc.options.given >> i & 1;
}

int64_t dp_option(const struct dp_plan *plan, const char *name)
{
	int i = find_option(plan, name);

	if (i < 0)
		return 0;
	return dp_option_given(plan, name) ? plan->desc.options.value[i] :
					     plan->scheme->info.options[i].preset;
}

double dp_option_number(const struct dp_plan *plan, const char *name)
{
	return (double)dp_option(plan, name) / CREST_OPTION_UNIT;
}
