// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <sys/param.h>

#include "csv_write.h"
#include "kit/formats/spool.h"
#include "kit/scope.h"

#define DIGITS "9" /* give each float back exactly */

struct writer {
	uint64_t columns; /* of a table; 0 for I and Q */
	uint64_t printed, spooled; /* values */
	struct spool *spool;
};

static int print_values(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;
	const float *parts = data;

	for (size_t i = 0; i < size / sizeof(*parts); i += 2) {
		if (writer->columns)
			fprintf(sink->output.file, "%." DIGITS "g%+." DIGITS "gj%c", parts[i],
				parts[i + 1], ++writer->printed % writer->columns ? ',' : '\n');
		else if (!writer->printed++ && parts[i] == 0 && parts[i + 1] == 1)
			/* As 0,1 it would look like the header that pandas writes. */
			fprintf(sink->output.file, "%.1f,1.0\n", parts[i]);
		else
			fprintf(sink->output.file, "%." DIGITS "g,%." DIGITS "g\n", parts[i],
				parts[i + 1]);
	}
	return output_flush(&sink->output);
}

int csv_start_writing(struct sink *sink)
{
	struct writer *writer = calloc(1, sizeof(*writer));

	if (!writer)
		return kit_fail_memory();
	sink->state = writer;
	writer->columns = sink->grid.layout ? sink->grid.symbols : 0;
	return 0;
}

int csv_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	if (!writer->columns || sink->grid.layout != LAYOUT_TONES_BY_BLOCKS)
		return print_values(sink, data, size);
	writer->spooled += size / COMPLEX_SIZE;
	return spool_write(&writer->spool, data, size);
}

int csv_finish_writing(struct sink *sink)
{
	struct writer *writer = sink->state;

	if (!writer->spooled)
		return 0;
	writer->columns = howmany(writer->spooled, sink->grid.symbols);
	if (writer->spooled % sink->grid.symbols)
		return kit_fail("%s: the symbols end inside a block; drop --layout",
				sink->output.name);
	return spool_rewind(writer->spool, writer->columns) ?:
		       spool_drain(writer->spool, sink, print_values);
}

void csv_free_sink(struct sink *sink)
{
	struct writer *writer = sink->state;

	spool_free(writer->spool);
	free(writer);
}
