/* SPDX-License-Identifier: MIT */
/* Signs and spaces as word processors, spreadsheets and web pages set them, in UTF-8. */
#ifndef CREST_TYPOGRAPHY_H
#define CREST_TYPOGRAPHY_H

#include <stdbool.h>
#include <stddef.h>

/* The ASCII character that @text starts with or stands for, and its @size in bytes. */
char plain_character(const char *text, size_t *size);
/* Replace them all. A no-break space that groups thousands is dropped. Returns @line. */
char *make_plain(char *line);
/* The bytes of an e before an exponent, or of what other languages write for it; else 0. */
size_t exponent_mark(const char *text, bool after_fraction);

#endif
