// SPDX-License-Identifier: MIT
#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <string.h>

#include "kit/scope.h"
#include "lines.h"

#define MARK "\xef\xbb\xbf"

void lines_init(struct lines *lines, struct input *input, char *line, size_t size)
{
	lines->input = input;
	lines->line = line;
	lines->max_length = size - 1;
	lines->number = 0;
	lines->started = lines->after_cr = false;
	lines->held = lines->next = lines->end = 0;
}

/* UTF-16 starts with its mark, or with a character of ASCII. */
static const char *encoding_of(const char *start)
{
	if (!memcmp(start, "\xff\xfe", 2) || (start[0] && !start[1]))
		return "UTF-16LE";
	return !memcmp(start, "\xfe\xff", 2) || (!start[0] && start[1]) ? "UTF-16BE" : NULL;
}

static int decode(struct lines *lines, bool ended)
{
	iconv_t codec = iconv_open("UTF-8", lines->encoding);
	char *from = lines->raw, *to = lines->buffer;
	size_t room = sizeof(lines->buffer);
	bool bad;

	if ((intptr_t)codec == -1)
		return kit_fail_system("%s: cannot decode %s: %m", lines->input->name,
				       lines->encoding);
	/* Half a surrogate pair is what Windows leaves when it cuts a string short. */
	while ((bad = iconv(codec, &from, &lines->held, &to, &room)) && errno == EILSEQ && room) {
		*to++ = '?';
		room--;
		from += 2;
		lines->held -= 2;
	}
	bad &= errno != EINVAL || ended;
	iconv_close(codec);
	memmove(lines->raw, from, lines->held);
	lines->end = to - lines->buffer;
	return bad ? kit_fail("%s is not text, or ends inside a character of UTF-16",
			      lines->input->name) :
		     0;
}

/* It leaves the buffer empty only at the end. */
static int refill(struct lines *lines)
{
	size_t got;

	do {
		int ret = input_read(lines->input, lines->raw + lines->held,
				     sizeof(lines->raw) - lines->held, lines->started ? 1 : 4,
				     &got);

		lines->next = lines->end = 0;
		lines->held += got;
		if (!lines->started)
			lines->encoding = got < 2 ? NULL : encoding_of(lines->raw);
		if (!ret && lines->encoding)
			ret = decode(lines, !got);
		if (ret)
			return ret;
		if (!lines->encoding) {
			memcpy(lines->buffer, lines->raw, got);
			lines->end = got;
			lines->held = 0;
		}
		if (!lines->started && lines->end >= strlen(MARK) &&
		    !memcmp(lines->buffer, MARK, strlen(MARK)))
			lines->next = strlen(MARK);
		lines->started = true;
	} while (got && lines->next == lines->end);
	return 0;
}

int lines_character(struct lines *lines, int *character)
{
	int ret = lines->next == lines->end ? refill(lines) : 0;

	*character = ret || lines->next == lines->end ? EOF :
							(unsigned char)lines->buffer[lines->next++];
	return ret;
}

bool lines_ready(const struct lines *lines)
{
	/* The character after a CR may be the LF of the same line. */
	for (size_t i = lines->next + lines->after_cr; i < lines->end; i++)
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
			return kit_fail("%s:%" PRIu64 ": a zero byte; the file is not text",
					lines->input->name, lines->number + 1);
		if (length == lines->max_length)
			return kit_fail("%s:%" PRIu64
					": the line is too long; use at most %zu bytes",
					lines->input->name, lines->number + 1, lines->max_length);
		lines->line[length++] = character;
	}
	lines->line[length] = '\0';
	lines->number++;
	*line = lines->line;
	return 0;
}
