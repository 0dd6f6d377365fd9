// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "reducer_keys.h"

_Static_assert(MAX_CARRIERS == CREST_MAX_BANDS, "a record holds every band");
_Static_assert(sizeof(struct reducer_record) >= CREST_MIN_PROFILE_SIZE, "it needs no padding");

enum { TARGET, POWER, RATE, BANDS, DENSITIES, GUARD, PEAK_OVERSAMPLE, GAIN, INPUT, OUTPUT, KEYS };

static const struct key keys[KEYS + 1] = {
	[TARGET] = { "target", "DB", .help = "the highest power, over the mean" },
	[POWER] = { "power", "DB", .help = "the mean power while the signal is on, in dBFS" },
	[RATE] = { "rate", "HZ",
		   .help = "the sample rate; with none, frequencies are shares of it" },
	[BANDS] = { "bands", "CENTRE:WIDTH[:DB],...",
		    .help = "the carriers, which alone take error; DB lets one take that much more" },
	[DENSITIES] = { "densities", "DB,...",
			.help = "the carriers' power densities, from the lowest up, so that each gets the same EVM" },
	[GUARD] = { "guard", "HZ",
		    .help = "how far past a band's edges the error may spread; by default 2.5% of the narrowest" },
	[PEAK_OVERSAMPLE] = { "peak-oversample", "L",
			      .help = "grid on which peaks are judged; by default 4 points a cycle of the bands' span" },
	[GAIN] = { "gain", "DB", "0", .help = "applied last" },
	[INPUT] = { "input", "cf32|ci16", "cf32", .help = "format of the samples that go in" },
	[OUTPUT] = { "output", "cf32|ci16|ci8",
		     .help = "and of those that come out; by default the same" },
};

int crest_reducer_key_describe(unsigned int index, struct crest_setting *key)
{
	return key_describe(index < KEYS ? &keys[index] : NULL, key);
}

static int parse_decibels(const char *const *values, unsigned int key, double *value,
			  struct crest_error *error)
{
	if (!values[key] || read_decibels(values[key], value))
		return 0;
	return refuse(error, "%s=" QUOTED ": use decibels, as in 7.5 or -12", keys[key].name,
		      values[key]);
}

static int parse_hertz(const char *const *values, unsigned int key, double *hertz,
		       struct crest_error *error)
{
	if (!values[key] || (read_hertz(values[key], hertz) && *hertz > 0))
		return 0;
	return refuse(error, "%s=" QUOTED ": use hertz, above 0, as in 20e6 or 30.72M",
		      keys[key].name, values[key]);
}

static const char *sample_format_name(const void *last, unsigned int format)
{
	if (format > *(const enum crest_format *)last)
		return NULL;
	return format == CREST_FORMAT_BITS ? "" : format_name(format);
}

static int parse_format(const char *const *values, unsigned int key, enum crest_format last,
			enum crest_format *format, struct crest_error *error)
{
	int found = values[key] ? scan_name(keys[key].name, values[key], sample_format_name, &last,
					    error) :
				  (int)*format;

	if (found < 0)
		return found;
	*format = found;
	return 0;
}

static int parse_densities(struct reducer_params *params, const char *text,
			   struct crest_error *error)
{
	unsigned int count = params->carriers.count;
	const char *rest = text;
	bool good = true;

	if (!count)
		return refuse(error, "densities=" QUOTED ": give the bands too, or leave it out",
			      text);
	for (unsigned int i = 0; good && i < count; i++)
		good = (!i || take_word(&rest, ",")) && take_number(&rest, &params->densities[i]);
	params->density_count = count;
	if (good && take_end(&rest))
		return 0;
	return refuse(error,
		      "densities=" QUOTED ": give decibels for each of the %u band%s, as in 0,-12",
		      text, count, plural(count));
}

static int parse_values(struct reducer_params *params, const char *const *values,
			struct crest_error *error)
{
	int ret;

	if (!values[TARGET])
		return refuse(
			error,
			"there is no target: give the highest power over the mean, in dB, such as 7.5");
	ret = parse_decibels(values, TARGET, &params->target_db, error);
	ret = ret ?: parse_decibels(values, POWER, &params->power_db, error);
	ret = ret ?: parse_decibels(values, GAIN, &params->gain_db, error);
	ret = ret ?: parse_hertz(values, RATE, &params->rate, error);
	ret = ret ?: parse_hertz(values, GUARD, &params->guard, error);
	if (!ret && !params->rate && params->guard > 1)
		return refuse(
			error,
			"guard=" QUOTED
			" is in hertz, and no rate is known: give the rate, or a share of it such as 0.005",
			values[GUARD]);
	if (!ret && values[BANDS])
		ret = scan_carriers(keys[BANDS].name, values[BANDS], params->rate,
				    &params->carriers, error);
	if (!ret && values[DENSITIES])
		ret = parse_densities(params, values[DENSITIES], error);
	if (!ret && values[PEAK_OVERSAMPLE])
		ret = scan_integer(keys[PEAK_OVERSAMPLE].name, values[PEAK_OVERSAMPLE], 1,
				   INT32_MAX, &params->peak_oversample, error);
	ret = ret ?: parse_format(values, INPUT, CREST_FORMAT_CI16, &params->input, error);
	params->output = params->input;
	return ret ?: parse_format(values, OUTPUT, CREST_FORMAT_CI8, &params->output, error);
}

int reducer_parse(struct reducer_params *params, const char *text, struct crest_error *error)
{
	const char *values[MAX_KEYS] = { 0 };
	char *copy = strdup(text);
	int ret;

	*params = (struct reducer_params){ .power_db = NAN, .input = CREST_FORMAT_CF32 };
	if (!copy)
		return fail_memory(error);
	ret = split_keys(keys, copy, values, error) ?: parse_values(params, values, error);
	free(copy);
	return ret;
}

static void print_value(FILE *out, unsigned int key, double value)
{
	fprintf(out, "%s%s=", key == TARGET ? "" : " ", keys[key].name);
	print_number(out, value, true);
}

void reducer_print_bands(FILE *out, const void *given)
{
	const struct reducer_params *params = given;
	double unit = params->rate ?: 1;

	for (unsigned int i = 0; i < params->carriers.count; i++) {
		const struct carrier *carrier = &params->carriers.at[i];

		fprintf(out, "%s%.14g:%.14g", i ? "," : "", carrier->centre * unit,
			carrier->width * unit);
		if (carrier->db) {
			fputc(':', out);
			print_number(out, carrier->db, true);
		}
	}
}

void reducer_print(FILE *out, const void *given)
{
	const struct reducer_params *params = given;

	print_value(out, TARGET, params->target_db);
	if (!isnan(params->power_db))
		print_value(out, POWER, params->power_db);
	if (params->rate)
		print_value(out, RATE, params->rate);
	if (params->carriers.count)
		fprintf(out, " %s=", keys[BANDS].name);
	reducer_print_bands(out, params);
	for (unsigned int i = 0; i < params->density_count; i++) {
		if (i)
			fputc(',', out);
		else
			fprintf(out, " %s=", keys[DENSITIES].name);
		print_number(out, params->densities[i], true);
	}
	if (params->guard)
		print_value(out, GUARD, params->guard);
	if (params->peak_oversample)
		print_value(out, PEAK_OVERSAMPLE, params->peak_oversample);
	print_value(out, GAIN, params->gain_db);
	fprintf(out, " %s=%s %s=%s", keys[INPUT].name, format_name(params->input),
		keys[OUTPUT].name, format_name(params->output));
}

void reducer_pack(const struct reducer_params *params, struct reducer_record *record)
{
	*record = (struct reducer_record){
		.desc = {
			.size = sizeof(*record),
			.fixed_size = sizeof(record->desc),
			.flags = CREST_PROFILE_FOR(CREST_OP_REDUCE),
			.peak_oversample = params->peak_oversample,
			.target_db = params->target_db,
			.power_db = isnan(params->power_db) ? 0 : params->power_db,
			.guard = params->guard / (params->rate ?: 1),
			.gain_db = params->gain_db,
			.input_format = params->input,
			.output_format = params->output,
			.bands = { offsetof(struct reducer_record, bands), params->carriers.count ?: 1 },
		},
		.bands[0].width = 1,
	};
	for (unsigned int i = 0; i < params->carriers.count; i++) {
		const struct carrier *carrier = &params->carriers.at[i];

		record->bands[i] = (struct crest_band){ carrier->centre, carrier->width,
							carrier->db + params->densities[i] };
	}
}
