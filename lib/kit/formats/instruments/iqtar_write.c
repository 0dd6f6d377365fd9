// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>

#include "iqtar.h"
#include "kit/formats/archive/archive.h"
#include "kit/scope.h"

#define XML_NAME "samples.xml"
#define DATA_NAME "samples.complex.1ch.float32"

/* The order is the schema's, which also demands a time: a fixed one keeps the bytes the same. */
#define XML_TEXT                                                           \
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"                     \
	"<" IQTAR_ROOT " fileFormatVersion=\"1\""                          \
	" xsi:noNamespaceSchemaLocation=\"RsIqTar.xsd\""                   \
	" xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">\n"      \
	"  <Name>Crest</Name>\n"                                           \
	"  <DateTime>1970-01-01T00:00:00</DateTime>\n"                     \
	"  <Samples>%" PRIu64 "</Samples>\n"                               \
	"  <Clock unit=\"Hz\">%.17g</Clock>\n"                             \
	"  <Format>complex</Format>\n"                                     \
	"  <DataType>float32</DataType>\n"                                 \
	"  <ScalingFactor unit=\"V\">1</ScalingFactor>\n"                  \
	"  <NumberOfChannels>1</NumberOfChannels>\n"                       \
	"  <DataFilename>" DATA_NAME "</DataFilename>\n"                   \
	"  <UserData><RohdeSchwarz><DataImportExport_MandatoryData>"       \
	"<ChannelNames><ChannelName>Channel1</ChannelName></ChannelNames>" \
	"<CenterFrequency unit=\"Hz\">%.17g</CenterFrequency>"             \
	"</DataImportExport_MandatoryData></RohdeSchwarz>\n"               \
	"  </UserData>\n"                                                  \
	"</" IQTAR_ROOT ">\n"

struct writer {
	struct archive_writer *archive;
	uint64_t count;
};

int iqtar_start_writing(struct sink *sink)
{
	int ret = body_need_rate(sink);
	struct writer *writer;

	if (ret)
		return ret;
	writer = calloc(1, sizeof(*writer));
	if (!writer)
		return kit_fail_memory();
	sink->state = writer;
	return archive_create(&writer->archive, &sink->output, PACK_TAR) ?:
		       archive_begin(writer->archive, DATA_NAME, ARCHIVE_SIZE_UNKNOWN);
}

int iqtar_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	writer->count += size / COMPLEX_SIZE;
	return archive_put(writer->archive, data, size);
}

int iqtar_finish_writing(struct sink *sink)
{
	struct writer *writer = sink->state;
	char xml[sizeof(XML_TEXT) + 128];
	int size = snprintf(xml, sizeof(xml), XML_TEXT, writer->count, sink->recording.rate,
			    sink->recording.carrier);
	int ret = archive_begin(writer->archive, XML_NAME, size);

	ret = ret ?: archive_put(writer->archive, xml, size);
	return ret ?: archive_finish(writer->archive);
}

void iqtar_free_sink(struct sink *sink)
{
	struct writer *writer = sink->state;

	archive_writer_free(writer->archive);
	free(writer);
}
