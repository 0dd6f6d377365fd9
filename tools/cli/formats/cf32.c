// SPDX-License-Identifier: MIT
/* Interleaved little-endian floats, I then Q. */
#include <inttypes.h>
#include <math.h>

#include "format.h"
#include "message.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "cf32 files are used as they are");

static int cf32_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct input *input = &source->input;
	uint64_t first = input->position / COMPLEX_SIZE;
	int ret = input_read(input, data, size, COMPLEX_SIZE, got);
	const float *values = data;

	if (ret)
		return ret;
	if (*got % COMPLEX_SIZE)
		return fail("%s ends inside sample %" PRIu64 ", after %" PRIu64
			    " bytes; cf32 takes %zu each. Is it cut short, or in another format?",
			    input->name, input->position / COMPLEX_SIZE, input->position,
			    COMPLEX_SIZE);
	for (size_t i = 0; i < *got / sizeof(float); i++)
		if (!isfinite(values[i]))
			return fail("%s: sample %" PRIu64
				    " is %s; use finite values. Is the file in another format?",
				    input->name, first + i / 2,
				    isnan(values[i]) ? "NaN" : "infinite");
	return 0;
}

const struct format cf32_format = {
	.name = "cf32",
	.extensions = (const char *const[]){ ".cf32", ".fc32", ".cfile", NULL },
	.layout = "cf32",
	.read = cf32_read,
	.write = sink_write_raw,
};
