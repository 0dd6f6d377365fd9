// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <string.h>

#include "lines.h"
#include "report/message.h"

#define SNIFF_SIZE 4

void lines_init(struct lines *lines, struct input *input, char *line, size_t size)
{
	lines->input = input;
	lines->line = line;
	lines->max_length = size - 1;
	lines->number = 0;
	lines->encoding = LINES_UNKNOWN;
	lines->after_cr = false;
	lines->next = lines->end = 0;
}

static bool skip_mark(struct lines *lines, const char *mark)
{
	if (lines->end < strlen(mark) || memcmp(lines->buffer, mark, strlen(mark)))
		return false;
	lines->next = strlen(mark);
	return true;
}

static void find_encoding(struct lines *lines)
{
	const unsigned char *start = lines->buffer;
	bool two = lines->end >= 2;

	if (skip_mark(lines, "\xff\xfe") || (two && start[0] && !start[1])) {
		lines->encoding = LINES_UTF16_LE;
	} else if (skip_mark(lines, "\xfe\xff") || (two && !start[0] && start[1])) {
		lines->encoding = LINES_UTF16_BE;
	} else {
		skip_mark(lines, "\xef\xbb\xbf");
		lines->encoding = LINES_BYTES;
	}
}

static int refill(struct lines *lines)
{
	bool first = lines->encoding == LINES_UNKNOWN;
	size_t unit = first ? SNIFF_SIZE : lines->encoding == LINES_BYTES ? 1 : 2;
	int ret = input_read(lines->input, lines->buffer, sizeof(lines->buffer), unit, &lines->end);

	lines->next = 0;
	if (first)
		find_encoding(lines);
	if (!ret && lines->encoding != LINES_BYTES && lines->end % 2)
		return fail("%s is not text, or ends inside a character of UTF-16",
			    lines->input->name);
	return ret;
}

int lines_character(struct lines *lines, int *character)
{
	const unsigned char *at;

	*character = EOF;
	if (lines->next == lines->end) {
		int ret = refill(lines);

		if (ret || lines->next == lines->end)
			return ret;
	}
	at = &lines->buffer[lines->next];
	if (lines->encoding == LINES_BYTES) {
		*character = *at;
		lines->next++;
	} else {
		bool big = lines->encoding == LINES_UTF16_BE;

		*character = at[!big] || at[big] > 0x7f ? '?' : at[big];
		lines->next += 2;
	}
	return 0;
}

bool lines_ready(const struct lines *lines)
{
	/* The character after a CR may be the LF of the same line. */
	size_t skip = !lines->after_cr ? 0 : lines->encoding == LINES_BYTES ? 1 : 2;

	for (size_t i = lines->next + skip; i < lines->end; i++)
		if (lines->buffer[i] == '\n' || lines->buffer[i] == '\r')
			return true;
	return false;
}

int lines_next(struct lines *lines, char **line)
{
	size_t length = 0;
	int character;

	*line = NULL;
	for (;;) {
		bool after_cr = lines->after_cr;
		int ret = lines_character(lines, &character);

		if (ret || (character == EOF && !length))
			return ret;
		lines->after_cr = character == '\r';
		if (character == '\n' && after_cr)
			continue;
		if (character == EOF || character == '\n' || character == '\r')
			break;
		if (!character)
			return fail("%s:%" PRIu64 ": a zero byte; the file is not text",
				    lines->input->name, lines->number + 1);
		if (length == lines->max_length)
			return fail("%s:%" PRIu64 ": the line is too long; use at most %zu bytes",
				    lines->input->name, lines->number + 1, lines->max_length);
		lines->line[length++] = character;
	}
	lines->line[length] = '\0';
	lines->number++;
	*line = lines->line;
	return 0;
}
