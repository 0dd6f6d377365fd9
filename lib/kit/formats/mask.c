// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>

#include "format.h"
#include "mask.h"
#include "kit/scope.h"

#define MAX_MASK (16U << 20) /* symbols */
#define READ_VALUES 4096

/* @mask has room for READ_VALUES; @count is 0 only at the end. */
static int read_marks(struct source *source, uint8_t *mask, size_t *count)
{
	float values[READ_VALUES][2];
	int ret;

	if (format_is_bits(source->format)) {
		ret = source_read(source, mask, READ_VALUES, count);
		for (size_t i = 0; !ret && i < *count; i++)
			if (mask[i] > 1)
				return kit_fail("%s: byte %" PRIu64
						" is %u; give a byte of 0 or 1 for each "
						"symbol, or an array as .npy or .csv",
						source->input.name, source->given - *count + i,
						mask[i]);
		return ret;
	}
	ret = source_read(source, values, sizeof(values), count);
	*count = ret ? 0 : *count / COMPLEX_SIZE;
	for (size_t i = 0; i < *count; i++)
		mask[i] = values[i][0] || values[i][1];
	return ret;
}

int mask_read(struct mask *mask, const char *path, const struct crest_shape *shape,
	      unsigned int layout)
{
	const struct grid grid = { .symbols = shape->symbols, .layout = layout, .marks = true };
	struct source source = { 0 };
	const struct format *format;
	size_t size = 0, count = 1;
	int ret;

	if (!*shape->cfr)
		return kit_refuse("--protect %s only guards symbols against --cfr; add that", path);
	/* Only the pages that are filled take memory. */
	mask->marks = malloc(MAX_MASK + READ_VALUES);
	if (!mask->marks)
		return kit_fail_memory();
	ret = format_pick(&format, "--protect", NULL, path, &bits_format);
	ret = ret ?: source_open(&source, &(struct crest_file){ .path = path }, format, &grid);
	while (!ret && count && size <= MAX_MASK) {
		ret = read_marks(&source, mask->marks + size, &count);
		size += count;
	}
	mask->bytes = format_is_bits(source.format);
	mask->file = (struct input){ .name = path, .fd = -1, .status = source.input.status };
	source_close(&source);
	mask->blocks = size / shape->symbols;
	if (!ret && size > MAX_MASK)
		return kit_fail("%s has more than %u marks; it repeats, so give one period", path,
				MAX_MASK);
	if (!ret && (!size || size % shape->symbols))
		return kit_fail("%s has %zu marks; give whole blocks of %u", path, size,
				shape->symbols);
	return ret;
}
