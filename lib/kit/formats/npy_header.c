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
#define MAX_VALUES (INT64_MAX / sizeof(double[2]))

enum { KEY_DESCR = 1, KEY_ORDER = 2, KEY_SHAPE = 4, ALL_KEYS = 7 };

/* What the dictionary says, before it is judged. */
struct dictionary {
	char type[16];
	bool fortran_order;
	unsigned int keys, dimensions;
	uint64_t shape[2];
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
		if (dictionary->dimensions < ARRAY_SIZE(dictionary->shape))
			dictionary->shape[dictionary->dimensions] = length;
		dictionary->dimensions++;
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
			strcpy(dictionary->type, "structured");
		return !*dictionary->type &&
		       take_string(at, dictionary->type, sizeof(dictionary->type));
	}
	if (!strcmp(key, "fortran_order") && is_new_key(dictionary, KEY_ORDER)) {
		dictionary->fortran_order = take(at, "True");
		return dictionary->fortran_order || take(at, "False");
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

static bool is_real(const char *type)
{
	static const char *const types[] = { "f4", "f8", "i1", "i2", "i4",
					     "i8", "u1", "u2", "u4", "u8" };

	for (size_t i = 0; strchr("<>|", *type) && i < ARRAY_SIZE(types); i++)
		if (!strcmp(type + 1, types[i]))
			return true;
	return false;
}

static int parse(const struct input *input, const char *text, size_t size, enum grid_content holds,
		 struct npy_header *header)
{
	struct dictionary dictionary = { .shape = { 1, 1 } };
	const char *at = text, *type = dictionary.type;
	bool whole = take_dictionary(&at, &dictionary) && take(&at, "") && at == text + size;
	bool known = (*type == '<' || *type == '>') &&
		     (!strcmp(type + 1, "c8") || !strcmp(type + 1, "c16"));
	bool marks = holds == HOLDS_MARKS, boolean = marks && !strcmp(type, "|b1");

	if (*type && holds == HOLDS_LIMITS && !is_real(type))
		return kit_fail(
			"%s: the map's type is %s; save real numbers, as x.astype(float) gives",
			input->name, type);
	known |= holds == HOLDS_LIMITS;

	if (*type && !known && !boolean && marks)
		return kit_fail("%s: the mask's type is %s; save Booleans, as x != 0 gives",
				input->name, type);
	if (*type && !known && !boolean)
		return kit_fail("%s: the array's type is %s; save complex64 or complex128, as "
				"x.astype(complex) or i + 1j * q gives",
				input->name, type);
	if (!whole || !*type || dictionary.keys != ALL_KEYS)
		return kit_fail("%s: the header is damaged at byte %" PRIu64
				"; it must give descr, fortran_order and shape, as numpy.save does",
				input->name, input->position - size + (at - text));
	if (dictionary.dimensions != 1 && dictionary.dimensions != 2)
		return kit_fail("%s: the array has %u dimensions; save one or two", input->name,
				dictionary.dimensions);
	if (dictionary.shape[1] && dictionary.shape[0] > MAX_VALUES / dictionary.shape[1])
		return kit_fail("%s: the header's shape is larger than any file", input->name);
	*header = (struct npy_header){
		.kind = type[1],
		.value_size = strtoul(type + 2, NULL, 10),
		.big_endian = *type == '>',
		.fortran_order = dictionary.fortran_order,
		.dimensions = dictionary.dimensions,
		.rows = dictionary.shape[0],
		.columns = dictionary.shape[1],
	};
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

int npy_header_read(struct input *input, enum grid_content holds, struct npy_header *header)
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
	return read_part(input, text, size) ?: parse(input, text, size, holds, header);
}

void npy_header_make(char text[NPY_WRITTEN_HEADER_SIZE], const struct npy_header *header)
{
	static const char start[] = MAGIC "\1"; /* its final zero is the minor version */
	uint16_t size = NPY_WRITTEN_HEADER_SIZE - sizeof(start) - sizeof(size);
	uint16_t stored = htole16(size);
	char *dictionary = mempcpy(mempcpy(text, start, sizeof(start)), &stored, sizeof(stored));
	char columns[24] = "";
	int length;

	if (header->dimensions == 2)
		snprintf(columns, sizeof(columns), " %" PRIu64, header->columns);
	length = snprintf(dictionary, size,
			  "{'descr': '<c8', 'fortran_order': %s, 'shape': (%" PRIu64 ",%s), }",
			  header->fortran_order ? "True" : "False", header->rows, columns);
	memset(dictionary + length, ' ', size - length);
	dictionary[size - 1] = '\n';
}
