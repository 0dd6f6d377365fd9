// SPDX-License-Identifier: MIT
/* Bytes, the most significant bit first. */
#include "format.h"

static int bits_read(struct source *source, void *data, size_t size, size_t *got)
{
	return input_read(&source->input, data, size, 1, got);
}

const struct format bits_format = {
	.name = "bits",
	.layout = "bits",
	.read = bits_read,
	.write = sink_write_raw,
};
