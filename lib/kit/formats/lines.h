/* SPDX-License-Identifier: MIT */
/* The lines of a text file as people save it: UTF-8 or UTF-16, with LF, CRLF or CR. */
#ifndef KIT_LINES_H
#define KIT_LINES_H

#include <stdio.h>

#include "input.h"

struct lines {
	struct input *input;
	uint64_t number; /* of the last line given, from 1 */
	bool started, after_cr;
	const char *encoding; /* for iconv; NULL where the bytes are taken as they are */
	size_t held; /* of @raw: the start of a character */
	char raw[8192];
	size_t next, end;
	char buffer[16384];
	char *line;
	size_t max_length;
};

/* Each line is put in @line. One that does not fit in @size bytes, with its zero, is refused. */
void lines_init(struct lines *lines, struct input *input, char *line, size_t size);
/* Whether the next line is here already, so that asking for it cannot wait. */
bool lines_ready(const struct lines *lines);
/* Whether the file ended inside the last line given. */
static inline bool lines_unended(const struct lines *lines)
{
	return !lines->end;
}

/* @line gets NULL at the end. The caller may change it. */
int lines_next(struct lines *lines, char **line);
/* Or one byte at a time, line ends included, and then EOF. This needs no line. */
int lines_character(struct lines *lines, int *character);

#endif /* KIT_LINES_H */
