// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "iqtar.h"
#include "kit/formats/library.h"
#include "kit/scope.h"
#include "text/scan.h"

#ifdef EXPAT_SONAME
#include <expat.h>

#define XML(name) LIBRARY_CALL(LIB_EXPAT, XML_##name)
/* An analyser's preview of one channel takes some tens of kilobytes. */
#define MAX_XML_MIB 4
/* So that no stored integer overflows a float, and none is lost in it. */
#define MAX_SCALE 1e25

enum field { SAMPLES, CLOCK, FORMAT, DATA_TYPE, DATA_NAME, SCALE, CHANNELS, CARRIER, FIELDS };

static const char *const names[FIELDS] = {
	[SAMPLES] = "Samples",
	[CLOCK] = "Clock",
	[FORMAT] = "Format",
	[DATA_TYPE] = "DataType",
	[DATA_NAME] = "DataFilename",
	[SCALE] = "ScalingFactor",
	[CHANNELS] = "NumberOfChannels",
	[CARRIER] = "CenterFrequency",
};

struct walk {
	XML_Parser parser;
	unsigned int depth;
	bool is_ours, has_entity;
	char *open; /* the text of the field that is being read, or NULL */
	char texts[FIELDS][IQTAR_MAX_TEXT];
};

static void on_start(void *context, const char *name,
		     const char **attributes __attribute__((unused)))
{
	struct walk *walk = context;
	const char *colon = strrchr(name, ':');

	name = colon ? colon + 1 : name;
	walk->open = NULL;
	if (!walk->depth++)
		walk->is_ours = !strcmp(name, IQTAR_ROOT);
	/* Each instrument has its own place in UserData for the carrier. */
	for (int i = 0; i < FIELDS; i++)
		if ((walk->depth == 2 || i == CARRIER) && !*walk->texts[i] &&
		    !strcmp(name, names[i]))
			walk->open = walk->texts[i];
}

static void on_end(void *context, const char *name __attribute__((unused)))
{
	struct walk *walk = context;
	size_t length = walk->open ? strlen(walk->open) : 0;

	while (length && isspace((unsigned char)walk->open[length - 1]))
		walk->open[--length] = '\0';
	walk->open = NULL;
	walk->depth--;
}

static void on_text(void *context, const char *text, int size)
{
	struct walk *walk = context;
	size_t length = walk->open ? strlen(walk->open) : 0;

	for (int i = 0; walk->open && i < size && length < IQTAR_MAX_TEXT - 1; i++)
		if (length || !isspace((unsigned char)text[i]))
			walk->open[length++] = text[i];
}

/* Entities would let a small file swell without bound. */
static void on_doctype(void *context, const char *name __attribute__((unused)),
		       const char *system __attribute__((unused)),
		       const char *public __attribute__((unused)), int has_declarations)
{
	struct walk *walk = context;

	walk->has_entity = has_declarations;
	if (has_declarations)
		XML(StopParser)(walk->parser, XML_FALSE);
}

/* The successor of this call is not in every libexpat that may be loaded. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
static unsigned long line_of(XML_Parser parser)
{
	return XML(GetCurrentLineNumber)(parser);
}
#pragma GCC diagnostic pop

static int parse(struct input *xml, struct walk *walk)
{
	char chunk[BODY_CHUNK];
	size_t got;
	int ret;

	XML(SetUserData)(walk->parser, walk);
	XML(SetElementHandler)(walk->parser, on_start, on_end);
	XML(SetCharacterDataHandler)(walk->parser, on_text);
	XML(SetStartDoctypeDeclHandler)(walk->parser, on_doctype);
	do {
		ret = body_fill(xml, chunk, sizeof(chunk), &got);
		if (!ret && XML(Parse)(walk->parser, chunk, got, !got) != XML_STATUS_OK)
			return kit_fail("%s, line %lu: %s; repair the XML", xml->name,
					line_of(walk->parser),
					walk->has_entity ?
						"a DOCTYPE with declarations is not read" :
						XML(ErrorString)(XML(GetErrorCode)(walk->parser)));
	} while (!ret && got);
	return ret;
}

static int fail_field(const struct input *xml, const struct walk *walk, enum field field,
		      const char *cure)
{
	if (!*walk->texts[field])
		return kit_fail("%s has no %s; add one with %s", xml->name, names[field], cure);
	return kit_fail("%s: %s is '" QUOTED "'; use %s", xml->name, names[field],
			walk->texts[field], cure);
}

static bool take_data_type(const char *text, struct sample_type *type)
{
	static const char *const known[] = { "int8", "int16", "int32", "float32", "float64" };
	static const uint8_t widths[] = { 1, 2, 4, 4, 8 };

	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		if (!strcasecmp(text, known[i])) {
			type->kind = known[i][0];
			type->width = widths[i];
			return true;
		}
	}
	return false;
}

static int take_fields(const struct input *xml, const struct walk *walk,
		       struct iqtar_parameters *to)
{
	const char(*texts)[IQTAR_MAX_TEXT] = walk->texts;
	uint64_t channels = 1;

	*to = (struct iqtar_parameters){ .scale = 1,
					 .type.real = !strcasecmp(texts[FORMAT], "real"),
					 .polar = !strcasecmp(texts[FORMAT], "polar") };
	if (!read_count(texts[SAMPLES], &to->samples))
		return fail_field(xml, walk, SAMPLES, "a whole number");
	if (!read_number(texts[CLOCK], &to->clock) || to->clock < 0)
		return fail_field(xml, walk, CLOCK, "the sample rate in Hz");
	if (!to->type.real && !to->polar && strcasecmp(texts[FORMAT], "complex"))
		return fail_field(xml, walk, FORMAT, "complex, real or polar");
	if (!take_data_type(texts[DATA_TYPE], &to->type))
		return fail_field(xml, walk, DATA_TYPE, "int8, int16, int32, float32 or float64");
	if (to->polar && to->type.kind != 'f')
		return fail_field(xml, walk, DATA_TYPE, "float32 or float64 for polar samples");
	if (*texts[SCALE] && (!read_number(texts[SCALE], &to->scale) || to->scale < 1 / MAX_SCALE ||
			      to->scale > MAX_SCALE))
		return fail_field(xml, walk, SCALE, "the volts of a stored 1, above 0");
	if (*texts[CHANNELS] &&
	    (!read_count(texts[CHANNELS], &channels) || !channels || channels > RAW_MAX_CHANNELS))
		return kit_fail("%s: %s is '" QUOTED "'; use 1 to %d", xml->name, names[CHANNELS],
				texts[CHANNELS], RAW_MAX_CHANNELS);
	if (!*texts[DATA_NAME])
		return fail_field(xml, walk, DATA_NAME, "the name of the member with the samples");
	if (!read_number(texts[CARRIER], &to->carrier))
		to->carrier = 0;
	to->type.other_channels = channels - 1;
	memcpy(to->data_name, texts[DATA_NAME], IQTAR_MAX_TEXT);
	return 0;
}

int iqtar_parameters_read(struct input *xml, struct iqtar_parameters *parameters, bool *found)
{
	int ret = library_load(LIB_EXPAT, xml->name);
	struct walk walk = { 0 };

	if (ret)
		return ret;
	if (xml->size > MAX_XML_MIB << 20)
		return kit_fail("%s has %" PRIu64
				" bytes, over the limit of %d MiB; take its PreviewData out",
				xml->name, xml->size, MAX_XML_MIB);
	walk.parser = XML(ParserCreate)(NULL);
	if (!walk.parser)
		return kit_fail_memory();
	ret = parse(xml, &walk);
	XML(ParserFree)(walk.parser);
	*found = walk.is_ours;
	return ret || !*found ? ret : take_fields(xml, &walk, parameters);
}
#else
int iqtar_parameters_read(struct input *xml,
			  struct iqtar_parameters *parameters __attribute__((unused)),
			  bool *found __attribute__((unused)))
{
	return library_load(LIB_EXPAT, xml->name);
}
#endif
