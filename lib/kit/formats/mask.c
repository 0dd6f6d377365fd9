// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "format.h"
#include "kit/profiles.h"
#include "mask.h"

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

static int check_limit(const struct source *source, const float value[2], uint64_t place)
{
	uint32_t symbols = source->grid.symbols;

	if (value[0] >= 0 && (value[0] <= 100 || isinf(value[0])) && !value[1])
		return 0;
	return kit_fail("%s: the limit of symbol %" PRIu64 " in block %" PRIu64
			" is %g%s; use from 0 to 100 percent, or inf",
			source->input.name, place % symbols, place / symbols,
			isnan(value[0]) ? NAN : value[0],
			value[1] ? " and has an imaginary part" : "");
}

/* The same for a map, whose classes are numbered as they come. */
static int read_classes(struct source *source, struct mask *map, size_t first, size_t *count)
{
	float values[READ_VALUES][2];
	int ret = source_read(source, values, sizeof(values), count);

	*count = ret ? 0 : *count / COMPLEX_SIZE;
	for (size_t i = 0; i < *count; i++) {
		unsigned int class = 0;

		ret = check_limit(source, values[i], first + i);
		if (ret)
			return ret;
		while (class < map->class_count && map->limits[class] != values[i][0])
			class ++;
		if (class == MASK_EXACT)
			return kit_fail(
				"%s has more than %d different limits, at symbol %zu in block %zu; round them",
				source->input.name, MASK_EXACT, (first + i) % source->grid.symbols,
				(first + i) / source->grid.symbols);
		map->limits[class] = fabsf(values[i][0]);
		map->class_count = MAX(map->class_count, class + 1);
		map->marks[first + i] = class;
	}
	return ret;
}

static int read_all(struct mask *mask, const char *path, const struct format *format,
		    const struct grid *grid)
{
	const char *what = grid->holds == HOLDS_LIMITS ? "limits" : "marks";
	struct source source = { 0 };
	size_t size = 0, count = 1;
	int ret;

	/* Only the pages that are filled take memory. */
	mask->marks = malloc(MAX_MASK + READ_VALUES);
	if (!mask->marks)
		return kit_fail_memory();
	ret = source_open(&source, &(struct crest_file){ .path = path }, format, grid);
	while (!ret && count && size <= MAX_MASK) {
		ret = grid->holds == HOLDS_LIMITS ? read_classes(&source, mask, size, &count) :
						    read_marks(&source, mask->marks + size, &count);
		size += count;
	}
	mask->bytes = format_is_bits(format);
	mask->file = (struct input){ .name = path, .fd = -1, .status = source.input.status };
	source_close(&source);
	mask->blocks = size / grid->symbols;
	if (!ret && size > MAX_MASK)
		return kit_fail("%s has more than %u %s; it repeats, so give one period", path,
				MAX_MASK, what);
	if (!ret && (!size || size % grid->symbols))
		return kit_fail("%s has %zu %s; give whole blocks of %u", path, size, what,
				grid->symbols);
	return ret;
}

int mask_read(struct mask *mask, const char *path, const struct crest_shape *shape,
	      unsigned int layout)
{
	const struct grid grid = { .symbols = shape->symbols,
				   .layout = layout,
				   .holds = HOLDS_MARKS };
	const struct format *format = format_of_path(path);

	if (!*shape->cfr && !scheme_is(shape, "ace"))
		return kit_refuse("--protect %s only guards symbols against --cfr or ace; add one",
				  path);
	if (format && format->has_variables)
		return read_all(mask, path, format, &grid);
	return format_pick(&format, "--protect", NULL, path, &bits_format) ?:
		       read_all(mask, path, format, &grid);
}

static void sort_classes(struct mask *map, size_t count)
{
	float limits[MASK_EXACT];
	uint8_t rank[MASK_EXACT] = { 0 };

	memcpy(limits, map->limits, sizeof(limits));
	for (unsigned int i = 0; i < map->class_count; i++) {
		for (unsigned int other = 0; other < map->class_count; other++)
			rank[i] += limits[other] < limits[i];
		map->limits[rank[i]] = limits[i];
	}
	for (size_t i = 0; i < count; i++)
		map->marks[i] = rank[map->marks[i]];
}

int map_read(struct mask *map, const char *path, const struct crest_shape *shape,
	     unsigned int layout)
{
	const struct grid grid = { .symbols = shape->symbols,
				   .layout = layout,
				   .holds = HOLDS_LIMITS };
	const struct format *format = format_of_path(path);
	int ret;

	if (!*shape->cfr)
		return kit_refuse("--evm-map %s gives limits to --cfr; add that", path);
	if (format != &npy_format && format != &csv_format && !(format && format->has_variables))
		return kit_refuse(
			"--evm-map %s: give real numbers in a .mat, .npz, .npy or .csv file", path);
	ret = read_all(map, path, format, &grid);
	if (!ret)
		sort_classes(map, map->blocks * shape->symbols);
	return ret;
}

int map_protect(struct mask *map, const struct mask *mask, uint32_t symbols)
{
	size_t own = map->blocks * symbols, other = mask->blocks * symbols, size = own;

	while (size % other && size <= MAX_MASK)
		size += own;
	if (size > MAX_MASK)
		return kit_fail(
			"%s and %s repeat together only after more than %u symbols; give them one period",
			map->file.name, mask->file.name, MAX_MASK);
	for (size_t i = size; i--;)
		map->marks[i] = mask->marks[i % other] ? MASK_EXACT : map->marks[i % own];
	map->blocks = size / symbols;
	return 0;
}
