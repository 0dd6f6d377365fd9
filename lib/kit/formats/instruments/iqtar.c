// SPDX-License-Identifier: MIT
/* Recordings of Rohde & Schwarz analysers: a tar of samples, and of XML that describes them. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "iqtar.h"
#include "kit/formats/archive/archive.h"
#include "kit/formats/path.h"
#include "kit/scope.h"
#include "text/scan.h"

#define MOST_SAMPLES (BODY_CHUNK / sizeof(double[2]))
/* Opening a member walks the archive from its start. */
#define MAX_XML_MEMBERS 8

struct reader {
	struct iqtar_parameters parameters;
	unsigned int xml_members;
	bool has_parameters;
	unsigned int named; /* members that have the name in DataFilename */
	struct archive_member member;
	struct input data;
};

static int take_parameters(void *context, const struct archive_member *member)
{
	struct source *source = context;
	struct reader *reader = source->state;
	bool found = false;
	struct input xml;
	int ret;

	if (!path_ends_in(member->name, ".xml"))
		return 0;
	if (++reader->xml_members > MAX_XML_MEMBERS)
		return kit_fail("%s holds over %d XML files; an iq-tar archive has one",
				source->input.name, MAX_XML_MEMBERS);
	ret = archive_open_member(&xml, &source->input, member) ?:
		      iqtar_parameters_read(&xml, &reader->parameters, &found);
	input_close(&xml);
	if (!ret && found && reader->has_parameters)
		return kit_fail("%s holds several recordings; pack each into an archive of its own",
				source->input.name);
	reader->has_parameters |= found;
	return ret;
}

/* Instruments run Windows, and scripts there may leave a whole path in DataFilename. */
static const char *last_part(const char *path)
{
	const char *backslash = strrchr(path, '\\');

	return basename(backslash ? backslash + 1 : path);
}

static int take_data(void *context, const struct archive_member *member)
{
	struct reader *reader = context;

	if (!strcasecmp(last_part(member->name), last_part(reader->parameters.data_name))) {
		reader->named++;
		reader->member = *member;
	}
	return 0;
}

static int open_data(struct source *source)
{
	struct reader *reader = source->state;
	const char *name = source->input.name;
	int ret = archive_each(&source->input, take_parameters, source);

	if (!ret && !reader->has_parameters)
		return kit_fail("%s holds no XML file with an " IQTAR_ROOT
				" element; is it an iq-tar archive?",
				name);
	ret = ret ?: archive_each(&source->input, take_data, reader);
	if (!ret && reader->named != 1)
		return kit_fail("%s: DataFilename is '" QUOTED
				"', and %u members have that name; pack just one such file",
				name, reader->parameters.data_name, reader->named);
	return ret ?: archive_open_member(&reader->data, &source->input, &reader->member);
}

static int iqtar_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	struct iqtar_parameters *parameters;
	const char *name = source->input.name;
	uint64_t there;
	int ret;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	parameters = &reader->parameters;
	ret = open_data(source);
	if (ret)
		return ret;
	there = reader->data.size / raw_stride(&parameters->type);
	if (there < parameters->samples)
		return body_fail_cut(source, there, parameters->samples);
	if (there > parameters->samples)
		warn_once(source,
			  "%s: Samples is %" PRIu64 ", but its data has room for %" PRIu64
			  "; reading the first %" PRIu64 ". Are Format and DataType right?",
			  name, parameters->samples, there, parameters->samples);
	if (parameters->type.other_channels)
		warn_once(source, "%s holds %u channels; reading the first", name,
			  parameters->type.other_channels + 1);
	parameters->type.one = 1 / parameters->scale;
	source->size = parameters->samples * COMPLEX_SIZE;
	source->recording.rate = parameters->clock;
	source->recording.carrier = parameters->carrier;
	source->recording.integers = parameters->type.kind != 'f';
	return 0;
}

static void to_volts(const struct iqtar_parameters *parameters, const uint8_t *stored,
		     double volts[2])
{
	const struct sample_type *type = &parameters->type;
	double first = raw_number(type, stored) * parameters->scale;
	double second = type->real ? 0 : raw_number(type, stored + type->width);

	volts[0] = parameters->polar ? first * cos(second) : first;
	volts[1] = parameters->polar ? first * sin(second) : second * parameters->scale;
}

static int iqtar_read(struct source *source, void *data, size_t size, size_t *got)
{
	static const struct sample_type doubles = { .kind = 'f', .width = sizeof(double) };
	struct reader *reader = source->state;
	const struct iqtar_parameters *parameters = &reader->parameters;
	uint64_t done = source->given / COMPLEX_SIZE;
	size_t count = MIN(size / COMPLEX_SIZE, parameters->samples - done);
	size_t stride = raw_stride(&parameters->type), bytes;
	double volts[MOST_SAMPLES][2];
	uint8_t stored[BODY_CHUNK];
	int ret;

	*got = 0;
	if (!count)
		return 0;
	if (parameters->type.kind != 'f' || (!parameters->polar && parameters->scale == 1))
		return raw_read(&reader->data, &parameters->type, done, data, count, got);
	count = MIN(MIN(count, MOST_SAMPLES), BODY_CHUNK / stride);
	ret = body_fill(&reader->data, stored, count * stride, &bytes);
	if (ret)
		return ret;
	for (size_t i = 0; i < bytes / stride; i++)
		to_volts(parameters, stored + i * stride, volts[i]);
	return body_decode(source, &doubles, volts, bytes / stride, data, got);
}

static void iqtar_free_source(struct source *source)
{
	struct reader *reader = source->state;

	input_close(&reader->data);
	free(reader);
}

const struct format iqtar_format = {
	.name = "iqtar",
	.later_extensions = (const char *const[]){ ".iq.tar", NULL },
	.layout = "cf32",
	.start_reading = iqtar_start_reading,
	.read = iqtar_read,
	.free_source = iqtar_free_source,
	.start_writing = iqtar_start_writing,
	.write = iqtar_write,
	.finish_writing = iqtar_finish_writing,
	.free_sink = iqtar_free_sink,
};
