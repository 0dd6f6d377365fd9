// SPDX-License-Identifier: MIT
/* Text as samples, symbols, a mask and a map; and under its first line, taken for --columns. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"

static void read_through(const char *path, const char *columns, const struct grid *grid)
{
	const struct crest_file file = { .path = path, .columns = columns };
	struct source source = {};
	float parts[6];
	size_t got = 1;
	int ret = source_open(&source, &file, &csv_format, grid);

	while (!ret && got) {
		ret = source_read(&source, parts, sizeof(parts), &got);
		for (size_t i = 0; !ret && i < got / sizeof(*parts); i++)
			assert(grid && grid->holds == HOLDS_LIMITS ? !isnan(parts[i]) :
								     isfinite(parts[i]));
	}
	source_close(&source);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *path = fuzz_file(data, size);
	char *columns = fuzz_text(data, size);
	size_t length = strcspn(columns, "\n");

	fuzz_array(path, "csv");
	read_through(path, NULL, &(struct grid){ .symbols = 4, .holds = HOLDS_MARKS });
	read_through(path, NULL, &(struct grid){ .symbols = 4, .holds = HOLDS_LIMITS });
	columns[length] = '\0';
	read_through(fuzz_file(data + length, size - length), columns, NULL);
	free(columns);
	return 0;
}
