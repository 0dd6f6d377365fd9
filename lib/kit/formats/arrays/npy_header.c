// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kit/scope.h"
#include "npy_header.h"

#define MAGIC "\x93NUMPY"
#define MAGIC_SIZE (sizeof(MAGIC) - 1)
#define MAX_HEADER_SIZE 10000 /* as numpy.load */

enum { KEY_DESCR = 1, KEY_ORDER = 2, KEY_SHAPE = 4, ALL_KEYS = 7 };

/* What the dictionary says, before it is judged. */
struct dictionary {
	struct array array;
	unsigned int keys;
};

static bool take(const char **at, const char *word)
{
	*at += strspn(*at, " \t\r\n");
	if (strncmp(*at, word, strlen(word)))
		return false;
	*at += strlen(word);
	return true;
}

static bool take_string(const char **at, char *text, size_t size)
{
	const char *quote = take(at, "'") ? "'" : "\"";
	size_t length = 0;

	if (*quote == '"' && !take(at, quote))
		return false;
	while (length + 1 < size && isgraph((unsigned char)**at) && **at != *quote)
		text[length++] = *(*at)++;
	text[length] = '\0';
	return take(at, quote);
}

static bool take_shape(const char **at, struct dictionary *dictionary)
{
	if (!take(at, "("))
		return false;
	while (!take(at, ")")) {
		uint64_t length;
		char *end;

		if (!isdigit((unsigned char)**at))
			return false;
		length = strtoull(*at, &end, 10);
		*at = end + (*end == 'L'); /* Python 2 */
		array_add_dimension(&dictionary->array, length);
		if (!take(at, ","))
			return take(at, ")");
	}
	return true;
}

static bool is_new_key(struct dictionary *dictionary, unsigned int key)
{
	bool seen = dictionary->keys & key;

	dictionary->keys |= key;
	return !seen;
}

static bool take_entry(const char **at, struct dictionary *dictionary)
{
	char key[16];

	if (!take_string(at, key, sizeof(key)) || !take(at, ":"))
		return false;
	if (!strcmp(key, "descr") && is_new_key(dictionary, KEY_DESCR)) {
		if (take(at, "["))
			strcpy(dictionary->array.type, "structured");
		return !*dictionary->array.type &&
		       take_string(at, dictionary->array.type, sizeof(dictionary->array.type));
	}
	if (!strcmp(key, "fortran_order") && is_new_key(dictionary, KEY_ORDER)) {
		dictionary->array.by_columns = take(at, "True");
		return dictionary->array.by_columns || take(at, "False");
	}
	return !strcmp(key, "shape") && is_new_key(dictionary, KEY_SHAPE) &&
	       take_shape(at, dictionary);
}

static bool take_dictionary(const char **at, struct dictionary *dictionary)
{
	if (!take(at, "{"))
		return false;
	while (!take(at, "}")) {
		if (!take_entry(at, dictionary))
			return false;
		if (!take(at, ","))
			return take(at, "}");
	}
	return true;
}

static void parse_type(struct array *array)
{
	static const char *const types[] = { "c8", "c16", "f2", "f4", "f8", "i1", "i2",
					     "i4", "i8",  "u1", "u2", "u4", "u8", "b1" };
	const char *type = array->type;

	for (size_t i = 0; *type && strchr("<>|", *type) && i < ARRAY_SIZE(types); i++) {
		if (strcmp(type + 1, types[i]))
			continue;
		array->is_complex = type[1] == 'c';
		array->kind = array->is_complex ? 'f' : type[1];
		array->width = strtoul(type + 2, NULL, 10) / (array->is_complex ? 2 : 1);
		array->big_endian = *type == '>';
	}
}

static int parse(const struct input *input, const char *text, size_t size, struct array *array)
{
	struct dictionary dictionary = { .array = ARRAY_SCALAR };
	const char *at = text;
	bool whole = take_dictionary(&at, &dictionary) && take(&at, "") && at == text + size;

	*array = dictionary.array;
	parse_type(array);
	if (*array->type && !array->kind) {
		array->count = 0;
		return 0;
	}
	if (!whole || !array->kind || dictionary.keys != ALL_KEYS)
		return kit_fail("%s: the header is damaged at byte %" PRIu64
				"; it must give descr, fortran_order and shape, as numpy.save does",
				input->name, input->position - size + (at - text));
	if (array->count > ARRAY_MAX_VALUES)
		return kit_fail("%s: the header's shape is larger than any file", input->name);
	return 0;
}

static int read_part(struct input *input, void *data, size_t size)
{
	size_t got;
	int ret = input_read(input, data, size, size, &got);

	if (!ret && got < size)
		return kit_fail("%s ends inside its header, after %" PRIu64
				" bytes; is it cut short?",
				input->name, input->position);
	return ret;
}

int npy_header_read(struct input *input, struct array *array)
{
	unsigned char start[MAGIC_SIZE + 2] = { 0 }, version;
	char text[MAX_HEADER_SIZE + 1];
	uint32_t size = 0;
	size_t got;
	int ret = input_read(input, start, MAGIC_SIZE, MAGIC_SIZE, &got);

	if (ret)
		return ret;
	if (memcmp(start, MAGIC, MAGIC_SIZE))
		return kit_fail(
			"%s is not a NumPy array file; write it with numpy.save, not savez or "
			"tofile, or name its format with --in-format",
			input->name);
	ret = read_part(input, start + MAGIC_SIZE, 2);
	if (ret)
		return ret;
	version = start[MAGIC_SIZE];
	if (version < 1 || version > 3)
		return kit_fail("%s: version %u of the NumPy format is unknown; use 1 to 3",
				input->name, version);
	ret = read_part(input, &size, version == 1 ? sizeof(uint16_t) : sizeof(uint32_t));
	if (ret)
		return ret;
	size = le32toh(size);
	if (size > MAX_HEADER_SIZE)
		return kit_fail("%s: the header has %" PRIu32 " bytes; use at most %d", input->name,
				size, MAX_HEADER_SIZE);
	text[size] = '\0';
	return read_part(input, text, size) ?: parse(input, text, size, array);
}

static void make(char *text, const char *type, bool by_columns, const char *shape)
{
	static const char start[] = MAGIC "\1"; /* its final zero is the minor version */
	uint16_t size = NPY_WRITTEN_HEADER_SIZE - sizeof(start) - sizeof(size);
	uint16_t stored = htole16(size);
	char *dictionary = mempcpy(mempcpy(text, start, sizeof(start)), &stored, sizeof(stored));
	int length;

	length = snprintf(dictionary, size, "{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }",
			  type, by_columns ? "True" : "False", shape);
	memset(dictionary + length, ' ', size - length);
	dictionary[size - 1] = '\n';
}

void npy_header_make(char text[NPY_WRITTEN_HEADER_SIZE], const struct grid *grid, uint64_t count)
{
	uint64_t symbols = grid->symbols;
	bool is_grid = symbols && !(count % symbols);
	bool by_columns = is_grid && grid->layout == LAYOUT_TONES_BY_BLOCKS;
	char shape[48];

	if (is_grid)
		snprintf(shape, sizeof(shape), "%" PRIu64 ", %" PRIu64,
			 by_columns ? symbols : count / symbols,
			 by_columns ? count / symbols : symbols);
	else
		snprintf(shape, sizeof(shape), "%" PRIu64 ",", count);
	make(text, "<c8", by_columns, shape);
}

void npy_header_make_scalar(char text[NPY_WRITTEN_HEADER_SIZE])
{
	make(text, "<f8", false, "");
}
