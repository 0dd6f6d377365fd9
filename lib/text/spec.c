// SPDX-License-Identifier: MIT
/* A scheme's spec, NAME[,OPTION=VALUE]..., read and written from the datapath's descriptions. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "datapath/modem.h"
#include "params.h"

#define MAX_NUMBER 1e9 /* times CREST_OPTION_UNIT, still exact in a double */

static const char *scheme_name(const void *set __attribute__((unused)), unsigned int index)
{
	return dp_scheme_info(index) ? dp_scheme_info(index)->name : NULL;
}

static const char *option_name(const void *set, unsigned int index)
{
	const struct dp_scheme_info *scheme = set;

	return index < scheme->option_count ? scheme->options[index].name : NULL;
}

static int parse_value(struct params *params, const struct dp_option *option, const char *field,
		       const char *text, int64_t *value, struct crest_error *error)
{
	struct list_syntax syntax = tone_syntax;
	double number;
	int ret;

	switch (option->kind) {
	case DP_OPTION_INTEGER:
		return scan_integer(field, text, INT64_MIN, INT64_MAX, value, error);
	case DP_OPTION_NUMBER:
		if (!read_number(text, &number) || fabs(number) > MAX_NUMBER)
			return refuse(error, "%s=" QUOTED ": use a number, as in 1.25", field,
				      text);
		*value = llround(number * CREST_OPTION_UNIT);
		return 0;
	case DP_OPTION_NAME:
		ret = scan_name(field, text, name_in_array, option->names, error);
		*value = ret;
		return ret < 0 ? ret : 0;
	case DP_OPTION_TONES:
		syntax.example = "tones or rising ranges between slashes, as in -20/-3/5..8";
		if (!*text)
			return refuse(error, "%s has no value: use %s", field, syntax.example);
		return scan_list(field, text, &syntax, &params->scheme_tones, error);
	}
	return 0;
}

static int parse_option(struct params *params, const struct dp_scheme_info *scheme,
			struct crest_options *options, char **rest, struct crest_error *error)
{
	const char *text;
	int64_t value = 0;
	char field[64];
	int ret, index = scan_option(scheme->name, rest, option_name, scheme, &text, error);

	if (index < 0)
		return index;
	snprintf(field, sizeof(field), "%s,%s", scheme->name, scheme->options[index].name);
	ret = parse_value(params, &scheme->options[index], field, text, &value, error);
	options->value[index] = value;
	options->given |= 1ULL << index;
	return ret;
}

int spec_parse(struct params *params, const char *text, struct crest_error *error)
{
	char *copy = strdup(text), *rest = copy;
	int ret;

	if (!copy)
		return fail_memory(error);
	ret = scan_name("scheme", take_part(&rest, ','), scheme_name, NULL, error);
	if (ret >= 0) {
		params->desc.scheme = ret;
		ret = 0;
	}
	while (!ret && rest)
		ret = parse_option(params, dp_scheme_info(params->desc.scheme),
				   &params->desc.options, &rest, error);
	free(copy);
	return ret;
}

int cfr_parse(struct params *params, const char *text, struct crest_error *error)
{
	char *copy = strdup(text), *rest = *text ? copy : NULL;
	int ret = 0;

	if (!copy)
		return fail_memory(error);
	while (!ret && rest)
		ret = parse_option(params, dp_cfr_info(), &params->desc.cfr, &rest, error);
	free(copy);
	return ret;
}

static int evm_index(void)
{
	return scan_name("option", "evm", option_name, dp_cfr_info(), NULL);
}

static bool lacks_limit(const struct params *params)
{
	uint64_t given = params->desc.cfr.given;

	return given && !(given >> evm_index() & 1) && !params->class_count;
}

/* 3GPP's are the datapath's own. The others are for a code of rate 3/4, in hundredths of a percent. */
void cfr_take_standard(struct params *params)
{
	static const uint16_t limits[][7] = {
		/* IEEE 802.11: -8, -13, -19, -25, -30, -35 and -38 dB */
		[STANDARD_WIFI] = { 3980, 2240, 1120, 560, 316, 178, 126 },
		/* IEEE 802.16e, OFDMA: -18, -24 and -30 dB; it has no others */
		[STANDARD_WIMAX] = { 1260, 1260, 630, 316, 316, 178, 126 },
	};

	if (params->standard == STANDARD_3GPP || !lacks_limit(params))
		return;
	params->desc.cfr.given |= 1ULL << evm_index();
	params->desc.cfr.value[evm_index()] =
		(int64_t)limits[params->standard][params->desc.symbol_bits / 2] *
		(CREST_OPTION_UNIT / 100);
}

int check_without_mod(const struct params *params, struct crest_error *error)
{
	if (params->desc.input_format == CREST_FORMAT_BITS)
		return 0;
	if (params->desc.scheme == CREST_SCHEME_ACE)
		return refuse(error,
			      "ace on symbols must know their constellation; give their mod");
	if (!lacks_limit(params))
		return 0;
	return refuse(error, "cfr on symbols has no limit for its error; add evm=PERCENT to it, or "
			     "give their mod or a map");
}

/* In integers, so that it needs no locale. */
static void format_fraction(char *out, size_t size, int64_t value)
{
	int length = snprintf(out, size, "%s%lld.%06lld", value < 0 ? "-" : "",
			      llabs(value / CREST_OPTION_UNIT), llabs(value % CREST_OPTION_UNIT));

	while (out[length - 1] == '0')
		length--;
	out[length - (out[length - 1] == '.')] = 0;
}

static void format_value(char *out, size_t size, const struct dp_option *option, int64_t value)
{
	if (option->kind == DP_OPTION_INTEGER)
		snprintf(out, size, "%" PRId64, value);
	else if (option->kind == DP_OPTION_NUMBER)
		format_fraction(out, size, value);
	else
		snprintf(out, size, "%s",
			 option->kind == DP_OPTION_NAME ? option->names[value] : "");
}

/* Only the options that were given: naming one may mean more than its default does. */
static void print_options(FILE *out, const struct params *params,
			  const struct dp_scheme_info *scheme, const struct crest_options *options,
			  const char *before)
{
	for (unsigned int i = 0; i < scheme->option_count; i++) {
		const struct dp_option *option = &scheme->options[i];
		char value[32];

		if (!(options->given >> i & 1))
			continue;
		format_value(value, sizeof(value), option, options->value[i]);
		fprintf(out, "%s%s=%s", before, option->name, value);
		before = ",";
		if (option->kind == DP_OPTION_TONES)
			print_list(out, &params->scheme_tones, '/', true);
	}
}

void spec_print(FILE *out, const void *given)
{
	const struct params *params = given;
	const struct dp_scheme_info *scheme = dp_scheme_info(params->desc.scheme);

	fputs(scheme->name, out);
	print_options(out, params, scheme, &params->desc.options, ",");
}

void cfr_print(FILE *out, const void *given)
{
	const struct params *params = given;

	print_options(out, params, dp_cfr_info(), &params->desc.cfr, "");
}

int crest_scheme_describe(unsigned int index, struct crest_scheme *scheme)
{
	const struct dp_scheme_info *info = dp_scheme_info(index);

	if (!info)
		return -ENOENT;
	*scheme = (struct crest_scheme){
		.name = info->name,
		.summary = info->summary,
		.receiver = info->receiver,
	};
	return 0;
}

int crest_option_describe(unsigned int scheme, unsigned int index, struct crest_setting *setting)
{
	static const char *const placeholders[] = {
		[DP_OPTION_INTEGER] = "N",
		[DP_OPTION_NUMBER] = "X",
		[DP_OPTION_TONES] = "TONE/TONE/...",
	};
	const struct dp_scheme_info *info = dp_scheme_info(scheme);
	const struct dp_option *option;

	if (!info || index >= info->option_count)
		return -ENOENT;
	option = &info->options[index];
	*setting = (struct crest_setting){ .name = option->name, .help = option->help };
	if (option->kind == DP_OPTION_NAME)
		names_join(setting->value, sizeof(setting->value), "|", name_in_array,
			   option->names);
	else
		snprintf(setting->value, sizeof(setting->value), "%s", placeholders[option->kind]);
	if (!option->no_preset)
		format_value(setting->fallback, sizeof(setting->fallback), option, option->preset);
	return 0;
}
